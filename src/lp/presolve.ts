import { type LinearProgram, type Side, senseSign } from "./program.js";
import { columnDot } from "./sparse.js";

/** A row that had one unfixed column left, and became a bound on it. */
interface BoundingRow {
  row: number;
  column: number;
  coefficient: number;
  raisedLower: boolean;
  cutUpper: boolean;
}

/** Bounds that cross by less than this share of the numbers they came from differ by rounding alone. */
const ROUNDING = 1e-9;

/**
 * Takes out fixed and empty columns, and rows that constrain nothing or only bound one column. The solver keeps to a
 * bound exactly and for nothing, where a row costs it iterations.
 */
export class Presolve {
  readonly columnLower: Float64Array;
  readonly columnUpper: Float64Array;
  /** What the fixed columns add to each row. */
  readonly fixedActivity: Float64Array;
  readonly rowRemoved: Uint8Array;
  /** The bounds contradict each other. */
  private infeasible = false;
  /** A column in no row lowers the cost without end. */
  private hasEndlessGain = false;
  private readonly fixedMagnitude: Float64Array;
  private readonly boundingRows: BoundingRow[] = [];
  /** For each row, the count of its unfixed columns and the XOR of their indices: the index, once one is left. */
  private readonly openCount: Int32Array;
  private readonly openColumns: Int32Array;
  private readonly pendingRows: number[] = [];

  constructor(readonly program: LinearProgram) {
    const { matrix, rowLower, rowUpper } = program;
    const rows = rowLower.length;
    this.columnLower = Float64Array.from(program.columnLower);
    this.columnUpper = Float64Array.from(program.columnUpper);
    this.fixedActivity = new Float64Array(rows);
    this.fixedMagnitude = new Float64Array(rows);
    this.rowRemoved = new Uint8Array(rows);
    this.openCount = new Int32Array(rows);
    this.openColumns = new Int32Array(rows);
    for (let j = 0; j < program.costs.length; j++) {
      for (let k = matrix.columnStarts[j]; k < matrix.columnStarts[j + 1]; k++) {
        if (matrix.values[k] === 0) continue;
        this.openCount[matrix.rowIndices[k]]++;
        this.openColumns[matrix.rowIndices[k]] ^= j;
      }
    }
    for (let i = 0; i < rows; i++) {
      if (rowLower[i] > rowUpper[i]) this.infeasible = true;
      if (rowLower[i] === -Infinity && rowUpper[i] === Infinity) this.rowRemoved[i] = 1;
      if (this.openCount[i] <= 1) this.pendingRows.push(i);
    }
    for (let j = 0; j < program.costs.length; j++) {
      if (this.columnLower[j] > this.columnUpper[j]) this.infeasible = true;
      if (this.isFixed(j)) this.removeColumn(j);
    }
    for (const row of this.pendingRows) if (!this.rowRemoved[row]) this.removeRow(row);
    for (let j = 0; j < program.costs.length; j++) if (this.isInNoRow(j)) this.fixAtBest(j);
  }

  /** The side of the program that is already seen to be infeasible, if any. */
  refuted(): Side | undefined {
    if (this.infeasible) return "primal";
    return this.hasEndlessGain ? "dual" : undefined;
  }

  isFixed(column: number): boolean {
    return this.columnLower[column] === this.columnUpper[column];
  }

  /** Gives each removed row the reduced cost that rests on the bound it made. `y` is for the minimisation. */
  restoreMultipliers(y: Float64Array): void {
    const { costs, matrix } = this.program;
    for (const { row, column, coefficient, raisedLower, cutUpper } of this.boundingRows.toReversed()) {
      const reducedCost = senseSign(this.program) * costs[column] - columnDot(matrix, column, y);
      if (reducedCost > 0 ? raisedLower : cutUpper) y[row] = reducedCost / coefficient;
    }
  }

  private isInNoRow(column: number): boolean {
    const { columnStarts, rowIndices, values } = this.program.matrix;
    for (let k = columnStarts[column]; k < columnStarts[column + 1]; k++) {
      if (values[k] !== 0 && !this.rowRemoved[rowIndices[k]]) return false;
    }
    return true;
  }

  private fixAtBest(column: number): void {
    const cost = senseSign(this.program) * this.program.costs[column];
    const [lower, upper] = [this.columnLower[column], this.columnUpper[column]];
    const cheapest = cost > 0 ? lower : upper;
    if (cost !== 0 && !Number.isFinite(cheapest)) this.hasEndlessGain = true;
    const value = cost !== 0 && Number.isFinite(cheapest) ? cheapest : Math.min(Math.max(0, lower), upper);
    this.columnLower[column] = value;
    this.columnUpper[column] = value;
  }

  private removeColumn(column: number): void {
    const { columnStarts, rowIndices, values } = this.program.matrix;
    for (let k = columnStarts[column]; k < columnStarts[column + 1]; k++) {
      if (values[k] === 0) continue;
      const row = rowIndices[k];
      const term = values[k] * this.columnLower[column];
      this.fixedActivity[row] += term;
      this.fixedMagnitude[row] += Math.abs(term);
      this.openColumns[row] ^= column;
      if (--this.openCount[row] === 1) this.pendingRows.push(row);
    }
  }

  private removeRow(row: number): void {
    this.rowRemoved[row] = 1;
    const lower = this.program.rowLower[row] - this.fixedActivity[row];
    const upper = this.program.rowUpper[row] - this.fixedActivity[row];
    const rounding = ROUNDING * (1 + this.fixedMagnitude[row]);
    if (this.openCount[row] === 0) {
      if (lower > rounding || upper < -rounding) this.infeasible = true;
      return;
    }
    const column = this.openColumns[row];
    const coefficient = this.coefficient(row, column);
    const least = (coefficient > 0 ? lower : upper) / coefficient;
    const most = (coefficient > 0 ? upper : lower) / coefficient;
    const [oldLower, oldUpper] = [this.columnLower[column], this.columnUpper[column]];
    this.columnLower[column] = Math.min(Math.max(oldLower, least), oldUpper);
    this.columnUpper[column] = Math.max(Math.min(oldUpper, most), oldLower);
    const crossing = Math.max(least - oldUpper, oldLower - most);
    if (crossing > rounding / Math.abs(coefficient) + ROUNDING * Math.abs(this.columnLower[column])) {
      this.infeasible = true;
    }
    this.boundingRows.push({
      row,
      column,
      coefficient,
      raisedLower: least > oldLower,
      cutUpper: most < oldUpper,
    });
    if (this.isFixed(column)) this.removeColumn(column);
  }

  private coefficient(row: number, column: number): number {
    const { columnStarts, rowIndices, values } = this.program.matrix;
    let k = columnStarts[column];
    while (rowIndices[k] !== row) k++;
    return values[k];
  }
}
