import type { Presolve } from "./presolve.js";
import { type SparseMatrix, senseSign } from "./program.js";
import { indicesWhere } from "./sparse.js";

/** A primal point and the multipliers of the rows. */
export interface Point {
  x: Float64Array;
  y: Float64Array;
}

/**
 * The presolved program as: minimise c · x subject to Ax ≥ b (or = b) and lower ≤ x ≤ upper. Rows with an upper
 * side are negated, so a row with two sides appears twice. Columns with only an upper bound are negated too,
 * which puts every one-sided variable above its bound, where the barrier is.
 */
export class CanonicalForm {
  readonly rows: number;
  readonly columns: number;
  private readonly keptColumns: Int32Array;
  /** The original rows behind the first canonical rows, as they were, and behind the rest, negated. */
  private readonly plainRows: Int32Array;
  private readonly negatedRows: Int32Array;

  constructor(private readonly presolve: Presolve) {
    const { costs, rowLower, rowUpper } = presolve.program;
    const { rowRemoved } = presolve;
    this.keptColumns = indicesWhere(costs.length, (j) => !presolve.isFixed(j));
    this.plainRows = indicesWhere(rowLower.length, (i) => !rowRemoved[i] && rowLower[i] > -Infinity);
    this.negatedRows = indicesWhere(
      rowLower.length,
      (i) => !rowRemoved[i] && rowUpper[i] < Infinity && rowUpper[i] !== rowLower[i],
    );
    this.rows = this.plainRows.length + this.negatedRows.length;
    this.columns = this.keptColumns.length;
  }

  cost(j: number): number {
    const { program } = this.presolve;
    return senseSign(program) * this.columnSign(j) * program.costs[this.keptColumns[j]];
  }

  lower(j: number): number {
    const column = this.keptColumns[j];
    return this.columnSign(j) > 0 ? this.presolve.columnLower[column] : -this.presolve.columnUpper[column];
  }

  upper(j: number): number {
    return this.columnSign(j) > 0 ? this.presolve.columnUpper[this.keptColumns[j]] : Infinity;
  }

  rightSide(i: number): number {
    const { program, fixedActivity } = this.presolve;
    const row = this.originalRow(i);
    return i < this.plainRows.length
      ? program.rowLower[row] - fixedActivity[row]
      : fixedActivity[row] - program.rowUpper[row];
  }

  isEquality(i: number): boolean {
    const { rowLower, rowUpper } = this.presolve.program;
    return rowLower[this.originalRow(i)] === rowUpper[this.originalRow(i)];
  }

  buildMatrix(): SparseMatrix {
    const { matrix, rowLower } = this.presolve.program;
    const plainAt = new Int32Array(rowLower.length).fill(-1);
    const negatedAt = plainAt.slice();
    for (let i = 0; i < this.rows; i++)
      (i < this.plainRows.length ? plainAt : negatedAt)[this.originalRow(i)] = i;

    // The pages that no two-sided row reaches are never touched, and cost no memory.
    const rowIndices = new Int32Array(2 * matrix.values.length);
    const values = new Float64Array(rowIndices.length);
    const columnStarts = new Int32Array(this.columns + 1);
    let count = 0;
    const append = (row: number, value: number) => {
      if (row < 0 || value === 0) return;
      rowIndices[count] = row;
      values[count++] = value;
    };
    this.keptColumns.forEach((column, j) => {
      const sign = this.columnSign(j);
      for (let k = matrix.columnStarts[column]; k < matrix.columnStarts[column + 1]; k++) {
        append(plainAt[matrix.rowIndices[k]], sign * matrix.values[k]);
        append(negatedAt[matrix.rowIndices[k]], -sign * matrix.values[k]);
      }
      columnStarts[j + 1] = count;
    });
    return { columnStarts, rowIndices: rowIndices.subarray(0, count), values: values.subarray(0, count) };
  }

  /** Writes the original program's point, with multipliers for its minimisation. */
  restorePoint(canonical: Point, original: Point): void {
    original.x.set(this.presolve.columnLower);
    this.spread(canonical, original);
    this.presolve.restoreMultipliers(original.y);
  }

  private spread({ x, y }: Point, original: Point): void {
    for (let j = 0; j < this.columns; j++) original.x[this.keptColumns[j]] = this.columnSign(j) * x[j];
    original.y.fill(0);
    for (let i = 0; i < this.rows; i++)
      original.y[this.originalRow(i)] += i < this.plainRows.length ? y[i] : -y[i];
  }

  private originalRow(i: number): number {
    return i < this.plainRows.length ? this.plainRows[i] : this.negatedRows[i - this.plainRows.length];
  }

  private columnSign(j: number): number {
    const { columnLower, columnUpper } = this.presolve;
    const column = this.keptColumns[j];
    return columnLower[column] === -Infinity && columnUpper[column] < Infinity ? -1 : 1;
  }
}
