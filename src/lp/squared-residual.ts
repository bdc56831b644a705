import type { Objective } from "../solver/problem.js";
import type { OptimalityConditions } from "./conditions.js";
import type { Side } from "./program.js";

/** Keeps f positive where the conditions hold exactly, and the barrier's weight clear of underflow. */
const FLOOR = 1e-100;

/**
 * f(z) = ½ Σ weightᵢ (Kz − h)ᵢ² + ½ gapWeight · max(0, gap(z) − allowed)², which is 0 at the feasible points
 * within the allowed gap and only there, whatever the weights and wherever the gap is centred.
 */
export class SquaredResidual implements Objective<Float64Array> {
  /** Scaling chooses the weights and the metric together so that this holds. */
  readonly lipschitz = 1;
  readonly weights: Float64Array;
  gapWeight = 0;
  readonly gapCoefficients: Float64Array;
  /** weightᵢ (Kz − h)ᵢ at the last point evaluated. */
  readonly weightedResiduals: Float64Array;
  private gapConstant = 0;

  constructor(private readonly conditions: OptimalityConditions) {
    this.weights = conditions.equationVector();
    this.weightedResiduals = conditions.equationVector();
    this.gapCoefficients = conditions.unknownVector();
  }

  /**
   * Writes the gap as c·x − b·y − … + μ·(Kz − h) with μ = (−ȳ, x̄), which is the same wherever the equations hold.
   * The plain gap is nearly a combination of those equations, and tells the solver little that they do not. This
   * one is the complementarity x·s + w·y linearised at the centre: it presses on just the unknowns that break it.
   */
  centreGap(centre: Float64Array, allowedGap: number): void {
    const { conditions } = this;
    const multipliers = conditions.writeMultipliers(centre, this.weightedResiduals);
    conditions.multiplyTransposed(multipliers, this.gapCoefficients);
    conditions.addGapCoefficients(this.gapCoefficients);
    this.gapConstant = -this.dot(multipliers, conditions.rightSides) - allowedGap;
  }

  valueAndGradient(z: Float64Array, gradient: Float64Array): number {
    const { conditions, weightedResiduals, gapCoefficients } = this;
    const { kernels } = conditions.workspace;
    conditions.multiply(z, weightedResiduals);
    const squares = kernels.weighResiduals(
      conditions.equations,
      weightedResiduals.byteOffset,
      conditions.rightSides.byteOffset,
      this.weights.byteOffset,
    );
    conditions.multiplyTransposed(weightedResiduals, gradient);
    const gap = Math.max(0, this.dot(gapCoefficients, z) + this.gapConstant);
    if (gap > 0)
      kernels.addScaled(z.length, this.gapWeight * gap, gapCoefficients.byteOffset, gradient.byteOffset);
    return (squares + this.gapWeight * gap * gap) / 2 + FLOOR;
  }

  /** Σ weightᵢ (Kz − h)ᵢ² over each half of the equations, at the last point evaluated. */
  parts(): Record<Side, number> {
    const sum = (from: number, to: number) => {
      let squares = 0;
      for (let i = from; i < to; i++) squares += this.weightedResiduals[i] ** 2 / this.weights[i];
      return squares;
    };
    const { rows, equations } = this.conditions;
    return { primal: sum(0, rows), dual: sum(rows, equations) };
  }

  private dot(a: Float64Array, b: Float64Array): number {
    return this.conditions.workspace.kernels.dot(a.length, a.byteOffset, b.byteOffset);
  }
}
