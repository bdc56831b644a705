import type { Point } from "./canonical.js";
import { type LinearProgram, senseSign } from "./program.js";

/**
 * How far a point is from optimal, relative to the program's data. A row's violation v is how far it lies outside its
 * bounds, and its side b the nearer bound. A column's is a reduced cost that no bound supports, and its side the cost.
 *
 *     primal, dual    max(‖v‖₂ / (1 + ‖b‖₂), the worst |vᵢ| / (1 + |bᵢ|) over max(1, √(count / STRICTLY_HELD)))
 *     gap             max(|primal objective − dual objective|, what the violations could shift it by) / (1 + |objective|)
 *
 * In the worst violation and in the gap, the 1 falls to the largest coefficient of the row, or of the costs, if that is less.
 */
export interface Residuals {
  primal: number;
  dual: number;
  gap: number;
}

export interface Measurement {
  objective: number;
  residuals: Residuals;
  /** What the gap is relative to. */
  gapScale: number;
}

/**
 * A bound this many times larger than its variable is a stand-in for infinity. A reduced cost that leans on it
 * counts as a dual violation, since its rounding error times the bound would swamp the gap.
 */
const FAR_BOUND = 1e6;
/**
 * Up to this many constraints are each held to the tolerance. The worst of a million is an outlier that would
 * take most of the time, so past this count it may exceed the tolerance by the square root of the ratio.
 */
const STRICTLY_HELD = 100;

/** Measures points of the program as it was given, with no scaling or presolve. */
export class ResidualMeter {
  private readonly activities: Float64Array;
  /** What counts as 1 in each row and in the costs: less where all their coefficients are smaller than that. */
  private readonly rowUnits: Float64Array;
  private readonly costUnit: number;

  constructor(private readonly program: LinearProgram) {
    const { costs, matrix, rowLower } = program;
    this.activities = new Float64Array(rowLower.length);
    const largest = new Float64Array(rowLower.length);
    for (let k = 0; k < matrix.values.length; k++) {
      const row = matrix.rowIndices[k];
      largest[row] = Math.max(largest[row], Math.abs(matrix.values[k]));
    }
    let largestCost = 0;
    for (let j = 0; j < costs.length; j++) largestCost = Math.max(largestCost, Math.abs(costs[j]));
    const unitFor = (coefficient: number) => Math.min(1, coefficient || 1);
    this.rowUnits = largest.map(unitFor);
    this.costUnit = unitFor(largestCost);
  }

  /** `y` is for the program's minimisation, and has the signs that the rows' bounds allow. */
  measure({ x, y }: Point): Measurement {
    const { program, activities } = this;
    const { costs, columnLower, columnUpper, rowLower, rowUpper, constant = 0 } = program;
    const { columnStarts, rowIndices, values } = program.matrix;
    const sign = senseSign(program);
    const primal = new Violations();
    const dual = new Violations();
    let primalValue = 0;
    let dualValue = 0;
    activities.fill(0);
    for (let j = 0; j < x.length; j++) {
      let reducedCost = sign * costs[j];
      primalValue += reducedCost * x[j];
      for (let k = columnStarts[j], end = columnStarts[j + 1]; k < end; k++) {
        activities[rowIndices[k]] += values[k] * x[j];
        reducedCost -= values[k] * y[rowIndices[k]];
      }
      const bound = reducedCost > 0 ? columnLower[j] : columnUpper[j];
      const supported = Math.abs(bound) < FAR_BOUND * (1 + Math.abs(x[j]));
      if (supported) dualValue += reducedCost * bound;
      dual.add(supported ? 0 : reducedCost, costs[j], this.costUnit, x[j]);
    }
    for (let i = 0; i < y.length; i++) {
      const [below, above] = [rowLower[i] - activities[i], activities[i] - rowUpper[i]];
      const nearer = below > above ? rowLower[i] : rowUpper[i];
      const violation = Math.max(above, 0) - Math.max(below, 0);
      if (Number.isFinite(nearer)) primal.add(violation, nearer, this.rowUnits[i], y[i]);
      if (y[i] !== 0) dualValue += y[i] * (y[i] > 0 ? rowLower[i] : rowUpper[i]);
    }
    // The two objectives can agree by chance while violations shift both, so that shift counts too.
    const gap = Math.max(Math.abs(primalValue - dualValue), primal.objectiveShift() + dual.objectiveShift());
    const objective = sign * primalValue + constant;
    const gapScale = this.costUnit + Math.min(Math.abs(primalValue), Math.abs(objective));
    return {
      objective,
      residuals: { primal: primal.relative(), dual: dual.relative(), gap: gap / gapScale },
      gapScale,
    };
  }
}

class Violations {
  private count = 0;
  private squares = 0;
  private squaredSides = 0;
  private worst = 0;
  private shift = 0;
  private squaredShifts = 0;

  /** The violation has a sign. */
  add(violation: number, side: number, unit: number, multiplier: number): void {
    this.count++;
    this.squares += violation * violation;
    this.squaredSides += side * side;
    this.worst = Math.max(this.worst, Math.abs(violation) / (unit + Math.abs(side)));
    this.shift += violation * multiplier;
    this.squaredShifts += (violation * multiplier) ** 2;
  }

  /** In the 2-norm, and one by one as well: a large right side elsewhere excuses nothing. */
  relative(): number {
    const leeway = Math.max(1, Math.sqrt(this.count / STRICTLY_HELD));
    return Math.max(Math.sqrt(this.squares) / (1 + Math.sqrt(this.squaredSides)), this.worst / leeway);
  }

  /** What the violations do to the objective, to first order, and no less for terms that happen to cancel. */
  objectiveShift(): number {
    return Math.max(Math.abs(this.shift), Math.sqrt(this.squaredShifts));
  }
}
