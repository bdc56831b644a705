// Values at nodes that lie evenly from corner to corner of a picture, as a field's do.

import type { Region, Size } from "../image.js";
import { betweenNodes, type NodeMap, valueAt } from "../psf/field.js";
import { boundsOf, intersect } from "../region.js";
import type { Point } from "./borders.js";
import { smoothed } from "./filters.js";

/** The nodes of a picture of some size. */
export class Lattice {
  readonly size: Size;
  readonly columns: number;
  readonly rows: number;
  readonly length: number;
  /** The pixels from one node to the next. */
  readonly across: number;
  readonly down: number;

  constructor({ width, height }: Size, { columns, rows }: Pick<NodeMap, "columns" | "rows">) {
    this.size = { width, height };
    this.columns = columns;
    this.rows = rows;
    this.length = columns * rows;
    this.across = width / (columns - 1);
    this.down = height / (rows - 1);
  }

  static withPitch(size: Size, pitch: number): Lattice {
    const nodesAlong = (side: number) => 1 + Math.max(1, Math.round(side / pitch));
    return new Lattice(size, { columns: nodesAlong(size.width), rows: nodesAlong(size.height) });
  }

  /** The node nearest a place, which is in pixels from the picture's corner. */
  nodeAt(x: number, y: number): number {
    const column = Math.min(this.columns - 1, Math.max(0, Math.round(x / this.across)));
    return Math.min(this.rows - 1, Math.max(0, Math.round(y / this.down))) * this.columns + column;
  }

  placeOf(node: number): Point {
    return [(node % this.columns) * this.across, Math.floor(node / this.columns) * this.down];
  }

  sampled(at: (x: number, y: number, node: number) => number): Float32Array {
    return new Float32Array(this.length).map((_, node) => at(...this.placeOf(node), node));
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
    const width = Math.ceil((right + reach) * this.across) - x;
    const height = Math.ceil((bottom + reach) * this.down) - y;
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

  smoothed(data: Float32Array, sigma: number): Float32Array {
    return smoothed({ width: this.columns, height: this.rows, depth: 1, data }, sigma).data;
  }

  /** The value at a place. */
  read(values: Float32Array, x: number, y: number): number {
    return valueAt(values, this, x / this.size.width, y / this.size.height);
  }

  /** How many pitches each node is from one that `isSource`, by two chamfer passes. */
  distancesTo(isSource: (node: number) => boolean): Float32Array {
    const { columns, length } = this;
    const distances = new Float32Array(length).map((_, node) => (isSource(node) ? 0 : Infinity));
    // Turned by half a circle between the passes, so both look up and to the left.
    for (let pass = 0; pass < 2; pass++, distances.reverse()) {
      for (let at = 0; at < length; at++) {
        const x = at % columns;
        const from = (dx: number, dy: number) =>
          x + dx < 0 || x + dx === columns ? Infinity : (distances[at + dy * columns + dx] ?? Infinity);
        const [beside, aslant] = [Math.min(from(-1, 0), from(0, -1)), Math.min(from(-1, -1), from(1, -1))];
        distances[at] = Math.min(distances[at], beside + 1, aslant + Math.SQRT2);
      }
    }
    return distances;
  }
}

export function nodesOf(values: ArrayLike<number>): number[] {
  const nodes: number[] = [];
  for (let node = 0; node < values.length; node++) if (values[node] > 0) nodes.push(node);
  return nodes;
}
