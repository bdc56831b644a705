import type { OptimalityConditions } from "./conditions.js";
import type { Reach } from "./reach.js";
import type { SquaredResidual } from "./squared-residual.js";

/** A slack's reach, as a share of what the rest of its equation could move if no term cancelled. */
const SLACK_SHARE = 0.25;
/** An unknown stays at its bound if its reduced cost is this many times what that cost is expected to move. */
const PINNING_RATIO = 10;
/** How much an unknown's distance from the bound, in reaches, raises that ratio. */
const DISTANCE_RELIEF = 0.3;

/**
 * Chooses the weights of f and the metric of the step for an epoch. With a reach uⱼ for each unknown, and for each
 * equation the reach pᵢ of its multiplier,
 *
 *     weightᵢ = pᵢ / (|K|u)ᵢ        metricⱼ = uⱼ / (|K|ᵀp)ⱼ
 *
 * where the gap is one more row of K, with p = 1. By Cauchy-Schwarz L = 1 then holds for any positive u and p,
 * so a poor guess costs time and never stability.
 */
export class Scaling {
  private readonly multiplierReach: Float64Array;

  constructor(
    private readonly conditions: OptimalityConditions,
    private readonly f: SquaredResidual,
    private readonly metric: Float64Array,
  ) {
    this.multiplierReach = conditions.equationVector();
  }

  /** The gap must be centred at z. `columnSums` is scratch. */
  choose(z: Float64Array, reach: Reach, columnSums: Float64Array): void {
    const { conditions, multiplierReach, f } = this;
    // u and |K|u are built in the vectors that they end up as.
    const u = this.metric.fill(0);
    const rowSums = f.weights;
    reach.write(u);
    conditions.multiply(u, rowSums, true);
    this.sumColumns(u, columnSums);
    for (const { first, equations } of conditions.slackGroups) {
      for (let k = 0; k < equations.length; k++) u[first + k] = SLACK_SHARE * rowSums[equations[k]];
    }
    this.shortenPinned(z, u, columnSums);
    conditions.multiply(u, rowSums, true);
    this.sumColumns(u, columnSums);

    let gapSum = 0;
    for (let j = 0; j < u.length; j++) {
      const coefficient = Math.abs(f.gapCoefficients[j]);
      gapSum += coefficient * u[j];
      this.metric[j] = u[j] / (columnSums[j] + coefficient);
    }
    f.gapWeight = gapSum > 0 ? 1 / gapSum : 0;
    for (let i = 0; i < rowSums.length; i++) f.weights[i] = multiplierReach[i] / rowSums[i];
  }

  private sumColumns(u: Float64Array, columnSums: Float64Array): void {
    const { conditions, multiplierReach } = this;
    for (let j = 0; j < conditions.equations; j++) multiplierReach[conditions.equationOf(j)] = u[j];
    conditions.multiplyTransposed(multiplierReach, columnSums, true);
  }

  /** An unknown that its reduced cost presses against a bound needs no room, which leaves more for the others. */
  private shortenPinned(z: Float64Array, u: Float64Array, columnSums: Float64Array): void {
    const { lower, upper } = this.conditions;
    for (let j = 0; j < u.length; j++) {
      const reducedCost = this.f.gapCoefficients[j];
      const distance = reducedCost > 0 ? z[j] - lower[j] : upper[j] - z[j];
      const pinningCost = PINNING_RATIO * columnSums[j] * (1 + (DISTANCE_RELIEF * distance) / u[j]);
      u[j] /= 1 + Math.abs(reducedCost) / pinningCost;
    }
  }
}
