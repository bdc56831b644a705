import type { OptimalityConditions } from "./conditions.js";
import type { Side } from "./program.js";

/** A proof must rule out every point up to this many times the size of the data and of the iterate. */
const CLEARANCE = 1e9;
/** A margin below this share of the terms that it is the sum of may be rounding. */
const ROUNDING = 1e-9;

/**
 * Which half of the optimality conditions the multipliers μ prove to have no solution, by Farkas's lemma:
 * μ · (Kz − h) > 0 for every z within the bounds. `slopes` is scratch.
 */
export function refutedSide(
  conditions: OptimalityConditions,
  units: Float64Array,
  z: Float64Array,
  multipliers: Float64Array,
  slopes: Float64Array,
): Side | undefined {
  const { columns, rows, equations, lower, upper, rightSides } = conditions;
  conditions.multiplyTransposed(multipliers, slopes);
  const primal = new Evidence();
  const dual = new Evidence();
  const addUnknown = (side: Evidence, j: number, unit: number) => {
    side.size = Math.max(side.size, Math.abs(z[j]) / unit);
    const bound = slopes[j] > 0 ? lower[j] : upper[j];
    if (Number.isFinite(bound)) side.addTerm(slopes[j] * bound);
    else side.leak += Math.abs(slopes[j]) * unit;
  };
  for (let j = 0; j < equations; j++) {
    const [own, other] = j < columns ? [primal, dual] : [dual, primal];
    const i = conditions.equationOf(j);
    addUnknown(own, j, units[j]);
    other.addTerm(-multipliers[i] * rightSides[i]);
    other.size = Math.max(other.size, Math.abs(rightSides[i]) * units[j]);
  }
  for (const group of conditions.slackGroups) {
    group.equations.forEach((i, k) => {
      addUnknown(i < rows ? primal : dual, group.first + k, 1 / units[i < rows ? columns + i : i - rows]);
    });
  }
  if (primal.isProof()) return "primal";
  return dual.isProof() ? "dual" : undefined;
}

class Evidence {
  /** How fast μ · (Kz − h) can fall along unknowns that have no bound. */
  leak = 0;
  size = 0;
  private margin = 0;
  private magnitude = 0;

  addTerm(term: number): void {
    this.margin += term;
    this.magnitude += Math.abs(term);
  }

  isProof(): boolean {
    return this.margin > ROUNDING * this.magnitude + CLEARANCE * this.size * this.leak;
  }
}
