import type { SparseMatrix } from "./program.js";

export function transpose({ columnStarts, rowIndices, values }: SparseMatrix, rows: number): SparseMatrix {
  const starts = new Int32Array(rows + 1);
  for (let k = 0; k < values.length; k++) starts[rowIndices[k] + 1]++;
  for (let i = 0; i < rows; i++) starts[i + 1] += starts[i];
  const cursors = starts.slice();
  const indices = new Int32Array(values.length);
  const moved = new Float64Array(values.length);
  for (let j = 0; j + 1 < columnStarts.length; j++) {
    for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
      const at = cursors[rowIndices[k]]++;
      indices[at] = j;
      moved[at] = values[k];
    }
  }
  return { columnStarts: starts, rowIndices: indices, values: moved };
}

/** (Aᵀy)ⱼ */
export function columnDot(matrix: SparseMatrix, column: number, y: ArrayLike<number>): number {
  const { columnStarts, rowIndices, values } = matrix;
  let sum = 0;
  for (let k = columnStarts[column]; k < columnStarts[column + 1]; k++) sum += values[k] * y[rowIndices[k]];
  return sum;
}

/** The indices below `count` that pass the test. */
export function indicesWhere(count: number, passes: (index: number) => boolean): Int32Array {
  const indices = new Int32Array(count);
  let found = 0;
  for (let index = 0; index < count; index++) if (passes(index)) indices[found++] = index;
  return indices.subarray(0, found);
}
