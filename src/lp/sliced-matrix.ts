import type { Workspace } from "./kernels.js";
import type { SparseMatrix } from "./program.js";

// The stream's layout is described in assembly/lp/sparse.ts.
const LANES = 4;
const HEAD_BYTES = 32;
const ENTRY_BYTES = 48;

/** The byte range of a stream of slices. */
export interface Slices {
  start: number;
  end: number;
}

/** Lays a matrix out for the kernel that takes the dot product of each of its columns with a vector. */
export class SlicePlan {
  readonly bytes: number = 0;
  /** Longest first, so that the columns of a slice need little padding. */
  private readonly order: Int32Array;

  constructor(private readonly matrix: SparseMatrix) {
    this.order = new Int32Array(matrix.columnStarts.length - 1)
      .map((_, j) => j)
      .sort((a, b) => this.length(b) - this.length(a) || a - b);
    for (let first = 0; first < this.order.length; first += LANES) {
      this.bytes += HEAD_BYTES + ENTRY_BYTES * this.length(this.order[first]);
    }
  }

  write(workspace: Workspace): Slices {
    const { columnStarts, rowIndices, values } = this.matrix;
    const start = workspace.reserve(this.bytes);
    const words = new Uint32Array(workspace.buffer, start, this.bytes / 4);
    const doubles = new Float64Array(workspace.buffer, start, this.bytes / 8);
    let head = 0;
    for (let first = 0; first < this.order.length; first += LANES) {
      const sliceLength = this.length(this.order[first]);
      words[head / 4 + LANES] = sliceLength;
      for (let lane = 0; lane < LANES; lane++) {
        // The spare lanes of the last slice repeat its last column.
        const column = this.order[Math.min(first + lane, this.order.length - 1)];
        words[head / 4 + lane] = 8 * column;
        let entry = head + HEAD_BYTES;
        for (let k = columnStarts[column]; k < columnStarts[column + 1]; k++, entry += ENTRY_BYTES) {
          words[entry / 4 + lane] = 8 * rowIndices[k];
          doubles[(entry + 4 * LANES) / 8 + lane] = values[k];
        }
      }
      head += HEAD_BYTES + ENTRY_BYTES * sliceLength;
    }
    return { start, end: start + this.bytes };
  }

  private length(column: number): number {
    return this.matrix.columnStarts[column + 1] - this.matrix.columnStarts[column];
  }
}
