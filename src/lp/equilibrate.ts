import type { SparseMatrix } from "./program.js";

/** The rounds after these change little that the first few epochs of the solve do not. */
const ROUNDS = 4;

/**
 * A unit for each column and then for each row, such that the geometric mean of the entries' magnitudes is near 1
 * along every row and column of the matrix multiplied by them.
 */
export function equilibrate({ columnStarts, rowIndices, values }: SparseMatrix, rows: number): Float64Array {
  const columns = columnStarts.length - 1;
  const logUnits = new Float64Array(columns + rows);
  const rowLogs = logUnits.subarray(columns);
  const logs = new Float32Array(values.length);
  const rowCounts = new Int32Array(rows);
  for (let k = 0; k < values.length; k++) {
    logs[k] = Math.log(Math.abs(values[k]));
    rowCounts[rowIndices[k]]++;
  }
  for (let round = 0; round < ROUNDS; round++) {
    rowLogs.fill(0);
    for (let j = 0; j < columns; j++) {
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        rowLogs[rowIndices[k]] -= (logs[k] + logUnits[j]) / rowCounts[rowIndices[k]];
      }
    }
    for (let j = 0; j < columns; j++) {
      let sum = 0;
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) sum += logs[k] + rowLogs[rowIndices[k]];
      logUnits[j] = -sum / Math.max(1, columnStarts[j + 1] - columnStarts[j]);
    }
  }
  return logUnits.map(Math.exp);
}
