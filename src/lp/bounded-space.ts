import type { Move, Space } from "../solver/problem.js";
import type { OptimalityConditions } from "./conditions.js";

/**
 * The unknowns of the optimality conditions as the solver sees them: each measured from its lower bound, in
 * units of √metricⱼ. The barrier does not notice such a change of units, so the step is still the solver's own.
 */
export class BoundedSpace implements Space<Float64Array> {
  readonly size: number;
  readonly metric: Float64Array;
  private readonly sums: Float64Array;
  private readonly vectors: Float64Array[] = [];
  private spare: Float64Array[] = [];

  constructor(private readonly conditions: OptimalityConditions) {
    const { lower, unknowns, workspace } = conditions;
    this.size = lower.reduce((count, bound) => count + Number(bound > -Infinity), 0);
    // The kernel divides by the metric, also in the lane that pads an odd length.
    this.metric = workspace
      .doubles(unknowns + (unknowns % 2))
      .fill(1)
      .subarray(0, unknowns);
    this.sums = workspace.doubles(3);
  }

  allocate(): Float64Array {
    const spare = this.spare.pop();
    if (spare) return spare;
    const vector = this.conditions.unknownVector();
    this.vectors.push(vector);
    return vector;
  }

  /** Takes back every vector but one, for the next run of the solver to use. */
  releaseAllBut(kept: Float64Array): void {
    this.spare = this.vectors.filter((vector) => vector !== kept);
  }

  copy(from: Float64Array, to: Float64Array): void {
    to.set(from);
  }

  sumLog(z: Float64Array): number {
    return this.conditions.lower.reduce(
      (sum, bound, j) => (bound > -Infinity ? sum + Math.log(z[j] - bound) : sum),
      0,
    );
  }

  step(
    x: Float64Array,
    y: Float64Array,
    gradient: Float64Array,
    lipschitz: number,
    t: number,
    momentum: number,
    next: Float64Array,
    nextY: Float64Array,
    move: Move,
  ): void {
    const { lower, upper, workspace } = this.conditions;
    workspace.kernels.step(
      x.length,
      lower.byteOffset,
      upper.byteOffset,
      this.metric.byteOffset,
      x.byteOffset,
      y.byteOffset,
      gradient.byteOffset,
      lipschitz,
      t,
      momentum,
      next.byteOffset,
      nextY.byteOffset,
      this.sums.byteOffset,
    );
    move.squaredLength = this.sums[0];
    move.slope = this.sums[1];
    move.overshoot = this.sums[2];
  }
}
