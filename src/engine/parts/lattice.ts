// Values at nodes that lie evenly from corner to corner of a picture, as a field's do.
import type { Point } from "../analysis/borders.js";
import type { Region, Size } from "../image.js";
import { betweenNodes, type NodeMap, valueAt } from "../psf/field.js";
import { boundsOf, intersect } from "../region.js";

/** The nodes of a picture of some size. */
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

  placeOf(node: number): Point {
    return [(node % this.columns) * this.across, Math.floor(node / this.columns) * this.down];
  }

  /** The pixels within `reach` pitches of the nodes. At a reach of 1, those are all that the nodes' values touch. */
  boxAround(nodes: Iterable<number>, reach = 1): Region {
    let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
    for (const node of nodes) {
      left = Math.min(left, node % this.columns);
      right = Math.max(right, node % this.columns);
      top = Math.min(top, Math.floor(node / this.columns));
      bottom = Math.max(bottom, Math.floor(node / this.columns));
    }
    const [x, y] = [Math.floor((left - reach) * this.across), Math.floor((top - reach) * this.down)];
    const [width, height] = [
      Math.ceil((right + reach) * this.across) - x,
      Math.ceil((bottom + reach) * this.down) - y,
    ];
    return intersect({ left: x, top: y, width, height }, boundsOf(this.size));
  }

  /** The nodes from the one nearest a region's first corner to the one nearest its last. */
  nodesOver({ left, top, width, height }: Region): number[] {
    const [first, last] = [this.nodeAt(left, top), this.nodeAt(left + width, top + height)];
    const count = (last % this.columns) - (first % this.columns) + 1;
    const nodes: number[] = [];
    for (let start = first; start <= last; start += this.columns)
      for (let node = start; node < start + count; node++) nodes.push(node);
    return nodes;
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

  /** The value at a place. */
  read(values: Float32Array, x: number, y: number): number {
    return valueAt(values, this, x / this.size.width, y / this.size.height);
  }

  /** How many pitches each node is from one that `isSource`, by two chamfer passes. */
  distancesTo(isSource: (node: number) => boolean): Float32Array {
    const { columns, rows, length } = this;
    const distances = new Float32Array(length).map((_, node) => (isSource(node) ? 0 : Infinity));
    // Turned by half a circle between the passes, so both look up and to the left.
    for (let pass = 0; pass < 2; pass++, distances.reverse()) {
      for (let y = 0, at = 0; y < rows; y++) {
        for (let x = 0; x < columns; x++, at++) {
          const beside = Math.min(
            x > 0 ? distances[at - 1] : Infinity,
            y > 0 ? distances[at - columns] : Infinity,
          );
          const aslant = Math.min(
            y > 0 && x > 0 ? distances[at - columns - 1] : Infinity,
            y > 0 && x < columns - 1 ? distances[at - columns + 1] : Infinity,
          );
          distances[at] = Math.min(distances[at], beside + 1, aslant + Math.SQRT2);
        }
      }
    }
    return distances;
  }

  /** The groups of touching nodes whose values are above 0. */
  groupsOf(values: ArrayLike<number>): number[][] {
    const { columns, rows, length } = this;
    const seen = new Uint8Array(length);
    const groups: number[][] = [];
    for (let first = 0; first < length; first++) {
      if (seen[first] || !(values[first] > 0)) continue;
      seen[first] = 1;
      const group = [first];
      for (const node of group) {
        const column = node % columns;
        const row = (node - column) / columns;
        for (let y = Math.max(0, row - 1); y <= Math.min(rows - 1, row + 1); y++) {
          for (let x = Math.max(0, column - 1); x <= Math.min(columns - 1, column + 1); x++) {
            const other = y * columns + x;
            if (!seen[other] && values[other] > 0) group.push(other);
            seen[other] = 1;
          }
        }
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
