// Values at nodes that lie evenly from corner to corner of a picture, as a field's do.
import type { Region, Size } from "../image.js";
import { betweenNodes, type NodeMap, valueAt } from "../psf/field.js";
import { boundsOf, intersect } from "../region.js";

export type { NodeMap };

/** The neighbours that come before a node. */
const EARLIER = [-1, 0, 1].map((dx) => [dx, -1]).concat([[-1, 0]]);

/** The nodes of a picture of some size. A window is a region of them, counted in nodes. */
export class Lattice {
  readonly size: Size;
  readonly columns: number;
  readonly rows: number;
  /** The pixels from one node to the next. */
  readonly across: number;
  readonly down: number;

  constructor({ width, height }: Size, { columns, rows }: Pick<NodeMap, "columns" | "rows">) {
    this.size = { width, height };
    this.columns = columns;
    this.rows = rows;
    this.across = width / (columns - 1);
    this.down = height / (rows - 1);
  }

  static withPitch(size: Size, pitch: number): Lattice {
    const [columns, rows] = [size.width, size.height].map(
      (side) => 1 + Math.max(1, Math.round(side / pitch)),
    );
    return new Lattice(size, { columns, rows });
  }

  get length(): number {
    return this.columns * this.rows;
  }

  /** The node nearest a place, which is in pixels from the picture's corner. */
  nodeAt(x: number, y: number): number {
    const column = Math.min(this.columns - 1, Math.max(0, Math.round(x / this.across)));
    return Math.min(this.rows - 1, Math.max(0, Math.round(y / this.down))) * this.columns + column;
  }

  placeOf(node: number): [x: number, y: number] {
    return [(node % this.columns) * this.across, Math.floor(node / this.columns) * this.down];
  }

  /** The pixels within `reach` pitches of the nodes. At a reach of 1, those are all that the nodes' values touch. */
  boxAround(nodes: Iterable<number>, reach = 1): Region {
    let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
    for (const node of nodes) {
      const [column, row] = [node % this.columns, Math.floor(node / this.columns)];
      [left, right] = [Math.min(left, column), Math.max(right, column)];
      [top, bottom] = [Math.min(top, row), Math.max(bottom, row)];
    }
    const [x, y] = [Math.floor((left - reach) * this.across), Math.floor((top - reach) * this.down)];
    const [width, height] = [
      Math.ceil((right + reach) * this.across) - x,
      Math.ceil((bottom + reach) * this.down) - y,
    ];
    return intersect({ left: x, top: y, width, height }, boundsOf(this.size));
  }

  /** The values at the pixels of row `y`, from `left` on. */
  readRow(values: Float32Array, y: number, left: number, out: Float32Array): Float32Array {
    const [row, v] = betweenNodes(y, this.size.height, this.rows);
    const [above, below, last] = [row * this.columns, (row + 1) * this.columns, this.columns - 2];
    for (let x = 0; x < out.length; x++) {
      const place = (left + x + 0.5) / this.across;
      const column = Math.min(last, Math.floor(place));
      const before = (1 - v) * values[above + column] + v * values[below + column];
      const after = (1 - v) * values[above + column + 1] + v * values[below + column + 1];
      out[x] = before + (place - column) * (after - before);
    }
    return out;
  }

  /** Calls `visit` with the node, and with each one within so many pitches of it each way. */
  around(node: number, reach: number, visit: (other: number) => void): void {
    const { columns, rows } = this;
    const [column, row] = [node % columns, Math.floor(node / columns)];
    for (let y = Math.max(0, row - reach); y <= Math.min(rows - 1, row + reach); y++) {
      for (let x = Math.max(0, column - reach); x <= Math.min(columns - 1, column + reach); x++)
        visit(y * columns + x);
    }
  }

  /** The value at a place. */
  read(values: Float32Array, x: number, y: number): number {
    return valueAt(values, this, x / this.size.width, y / this.size.height);
  }

  /** How many pitches each node is from one that `isSource`, by two chamfer passes. */
  distancesTo(isSource: (node: number) => boolean): Float32Array {
    const { columns, rows, length } = this;
    const distances = Float32Array.from({ length }, (_, node) => (isSource(node) ? 0 : Infinity));
    for (const way of [1, -1]) {
      for (let i = 0; i < length; i++) {
        const node = way > 0 ? i : length - 1 - i;
        for (const [dx, dy] of EARLIER) {
          const [x, y] = [(node % columns) + way * dx, Math.floor(node / columns) + way * dy];
          if (x < 0 || y < 0 || x >= columns || y >= rows) continue;
          distances[node] = Math.min(
            distances[node],
            distances[y * columns + x] + (dx * dy ? Math.SQRT2 : 1),
          );
        }
      }
    }
    return distances;
  }

  /** The groups of touching nodes whose values are above 0. */
  groupsOf(values: ArrayLike<number>): number[][] {
    const seen = new Uint8Array(this.length);
    const groups: number[][] = [];
    for (let first = 0; first < seen.length; first++) {
      if (seen[first] || !(values[first] > 0)) continue;
      seen[first] = 1;
      const group = [first];
      for (const node of group) {
        this.around(node, 1, (other) => {
          if (seen[other] || !(values[other] > 0)) return;
          seen[other] = 1;
          group.push(other);
        });
      }
      groups.push(group);
    }
    return groups;
  }
}

export function nodesOf(values: ArrayLike<number>): number[] {
  const nodes: number[] = [];
  for (let node = 0; node < values.length; node++) if (values[node] > 0) nodes.push(node);
  return nodes;
}
