import { RestoreError } from "../checks/errors.js";

/** Compressed columns: column j holds the entries from columnStarts[j] up to columnStarts[j + 1]. */
export interface SparseMatrix {
  columnStarts: ArrayLike<number>;
  rowIndices: ArrayLike<number>;
  values: ArrayLike<number>;
}

/**
 * Optimise costs · x + constant subject to rowLower ≤ matrix · x ≤ rowUpper and
 * columnLower ≤ x ≤ columnUpper. An absent bound is ±Infinity.
 */
export interface LinearProgram {
  /** "minimize" by default. */
  sense?: "minimize" | "maximize";
  costs: ArrayLike<number>;
  constant?: number;
  matrix: SparseMatrix;
  rowLower: ArrayLike<number>;
  rowUpper: ArrayLike<number>;
  columnLower: ArrayLike<number>;
  columnUpper: ArrayLike<number>;
}

/** A program or its dual. */
export type Side = "primal" | "dual";

/** The factor that turns the program's costs into costs to minimise. */
export function senseSign(program: LinearProgram): number {
  return program.sense === "maximize" ? -1 : 1;
}

export function checkProgram(program: LinearProgram): void {
  if (typeof program !== "object" || program === null) {
    throw invalid("expected an object, such as parseMps returns");
  }
  const { sense = "minimize", constant = 0, costs, matrix, rowLower } = program;
  if (sense !== "minimize" && sense !== "maximize") {
    throw invalid(`sense must be "minimize" or "maximize", but is ${JSON.stringify(sense)}`);
  }
  if (!Number.isFinite(constant)) throw invalid(`constant must be finite, but is ${constant}`);
  const columns = costs?.length;
  const rows = rowLower?.length;
  checkArray("costs", costs, columns, FINITE);
  checkArray("columnLower", program.columnLower, columns, LOWER_BOUND);
  checkArray("columnUpper", program.columnUpper, columns, UPPER_BOUND);
  checkArray("rowLower", rowLower, rows, LOWER_BOUND);
  checkArray("rowUpper", program.rowUpper, rows, UPPER_BOUND);
  checkMatrix(matrix, rows, columns);
}

interface Rule {
  wanted: string;
  holds(value: number, index: number): boolean;
}

const FINITE: Rule = { wanted: "finite", holds: Number.isFinite };
const LOWER_BOUND: Rule = {
  wanted: "finite or -Infinity",
  holds: (value) => Number.isFinite(value) || value === -Infinity,
};
const UPPER_BOUND: Rule = {
  wanted: "finite or Infinity",
  holds: (value) => Number.isFinite(value) || value === Infinity,
};

function checkMatrix(matrix: SparseMatrix, rows: number, columns: number): void {
  const starts = matrix?.columnStarts;
  checkArray("matrix.columnStarts", starts, columns + 1, {
    wanted: "a whole number, 0 at first and never falling",
    holds: (start, j) => Number.isInteger(start) && (j === 0 ? start === 0 : start >= starts[j - 1]),
  });
  checkArray("matrix.values", matrix.values, starts[columns], FINITE);
  checkArray("matrix.rowIndices", matrix.rowIndices, starts[columns], {
    wanted: `the index of one of the ${rows} rows`,
    holds: (row) => Number.isInteger(row) && row >= 0 && row < rows,
  });
  const lastColumn = new Int32Array(rows).fill(-1);
  for (let j = 0; j < columns; j++) {
    for (let k = starts[j]; k < starts[j + 1]; k++) {
      const row = matrix.rowIndices[k];
      if (lastColumn[row] === j) throw invalid(`matrix has two entries for row ${row} in column ${j}`);
      lastColumn[row] = j;
    }
  }
}

function checkArray(name: string, array: ArrayLike<number>, length: number, rule: Rule): void {
  if (typeof array?.length !== "number") throw invalid(`${name} must be an array of numbers`);
  if (array.length !== length) throw invalid(`${name} must have ${length} elements, but has ${array.length}`);
  for (let i = 0; i < length; i++) {
    if (!rule.holds(array[i], i)) throw invalid(`${name}[${i}] must be ${rule.wanted}, but is ${array[i]}`);
  }
}

function invalid(message: string): RestoreError {
  return new RestoreError("INVALID_OPTION", `linear program: ${message}`);
}
