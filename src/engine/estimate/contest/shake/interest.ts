// Where a picture says most about its blur: at unclipped edges that run in several directions.

import type { LuminancePlane } from "../../../analysis/luminance.js";
import type { Region } from "../../../image.js";

const CELL = 8;
/** Edges of one direction show only one projection of the PSF, so they count for this much less. */
const ONE_WAY_SHARE = 0.3;
/** How much less a corner of the frame counts than its middle, whose blur is nearest the frame's average. */
const CORNER_DISCOUNT = 0.4;

function cellInterest({ width, data, valid }: LuminancePlane, left: number, top: number): number {
  let [xx, xy, yy] = [0, 0, 0];
  for (let y = top; y < top + CELL; y++) {
    for (let at = y * width + left; at < y * width + left + CELL; at++) {
      if (!(valid[at] & valid[at + 1] & valid[at + width])) continue;
      const across = data[at + 1] - data[at];
      const down = data[at + width] - data[at];
      xx += across * across;
      xy += across * down;
      yy += down * down;
    }
  }
  // The structure tensor's eigenvalues are mean ± spread.
  const mean = (xx + yy) / 2;
  const spread = Math.hypot((xx - yy) / 2, xy);
  return Math.sqrt(Math.max(0, mean - spread)) + ONE_WAY_SHARE * Math.sqrt(mean + spread);
}

export class InterestMap {
  readonly #columns: number;
  readonly #rows: number;
  readonly #cells: Float64Array;

  constructor(picture: LuminancePlane) {
    const columns = Math.floor((picture.width - 1) / CELL);
    const rows = Math.floor((picture.height - 1) / CELL);
    this.#columns = columns;
    this.#rows = rows;
    this.#cells = new Float64Array(columns * rows).map((_, at) => {
      const [column, row] = [at % columns, Math.floor(at / columns)];
      const offCentre = 2 * (((column + 0.5) / columns - 0.5) ** 2 + ((row + 0.5) / rows - 0.5) ** 2);
      return cellInterest(picture, column * CELL, row * CELL) * (1 - CORNER_DISCOUNT * offCentre);
    });
  }

  /** Regions of the given size in the same picture at the size `whole`. Each adds the most that the others lack. */
  bestRegions(count: number, width: number, height: number, whole: Region): Region[] {
    const [columns, rows] = [this.#columns, this.#rows];
    const across = Math.max(1, Math.round((columns * width) / whole.width));
    const down = Math.max(1, Math.round((rows * height) / whole.height));
    const cells = this.#cells.slice();
    return Array.from({ length: count }, () => {
      const { column, row } = richestWindow(cells, columns, rows, across, down);
      for (let y = row; y < row + down; y++)
        cells.fill(0, y * columns + column, y * columns + column + across);
      const left = Math.round(((whole.width - width) * column) / Math.max(1, columns - across));
      const top = Math.round(((whole.height - height) * row) / Math.max(1, rows - down));
      return { left, top, width, height };
    });
  }
}

function richestWindow(cells: Float64Array, columns: number, rows: number, across: number, down: number) {
  const stride = columns + 1;
  const totals = new Float64Array(stride * (rows + 1));
  let best = { column: 0, row: 0, sum: 0 };
  for (let y = 1; y <= rows; y++) {
    for (let x = 1, at = y * stride + 1; x <= columns; x++, at++) {
      totals[at] =
        cells[(y - 1) * columns + x - 1] + totals[at - 1] + totals[at - stride] - totals[at - stride - 1];
      if (x < across || y < down) continue;
      const above = at - down * stride;
      const sum = totals[at] - totals[at - across] - totals[above] + totals[above - across];
      if (sum > best.sum) best = { column: x - across, row: y - down, sum };
    }
  }
  return best;
}
