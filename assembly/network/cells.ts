// The layers between levels, each one product for every row of a cell of 1×1 or 2×2 pixels. A map is given by its first
// pixel and the bytes of a row. `weights` holds the cell's matrices for `multiplyRows`, one after the other.
import { interleaveRow, separateRow } from "./channels";
import { multiplyRows } from "./product";

function matrixOf(weights: i32, index: i32, depth: i32, columns: i32): i32 {
  return weights + index * columns * (2 * depth + 8);
}

/**
 * Each pixel of `out` becomes `keep` times itself, plus a mix of the cell under it. Unless `pixels` is 0, `from` is a stack of
 * planes, whose samples are held to ±`limit`, and `pixels` has room for a row of them all.
 */
export function gatherCells(
  from: i32,
  fromRow: i32,
  cell: i32,
  depth: i32,
  weights: i32,
  columns: i32,
  out: i32,
  outRow: i32,
  width: i32,
  height: i32,
  keep: f32,
  limit: f32,
  pixels: i32,
): void {
  for (let y = 0; y < cell * height; y++) {
    const row = from + y * fromRow;
    if (pixels !== 0) interleaveRow(row, cell * height * fromRow, depth / cell, cell * width, limit, pixels);
    const own = matrixOf(weights, y % cell, depth, columns);
    multiplyRows(
      pixels === 0 ? row : pixels,
      width,
      depth,
      own,
      columns,
      out + (y / cell) * outRow,
      y % cell ? 1 : keep,
    );
  }
}

/** Each cell of `out` becomes `keep` times itself, plus a mix of the pixel over it. With `pixels` as above, `out` is a stack. */
export function spreadCells(
  from: i32,
  fromRow: i32,
  cell: i32,
  depth: i32,
  weights: i32,
  columns: i32,
  out: i32,
  outRow: i32,
  width: i32,
  height: i32,
  keep: f32,
  pixels: i32,
): void {
  for (let y = 0; y < cell * height; y++) {
    const row = out + y * outRow;
    const own = matrixOf(weights, y % cell, depth, columns);
    multiplyRows(from + (y / cell) * fromRow, width, depth, own, columns, pixels === 0 ? row : pixels, keep);
    if (pixels !== 0) separateRow(pixels, columns / cell, cell * width, row, cell * height * outRow);
  }
}

/** Zeroes what the kernels have written past a map's right edge, and in so many rows `below` it. */
export function clearOverhang(map: i32, rowBytes: i32, usedBytes: i32, height: i32, below: i32): void {
  for (let row = map; row < map + height * rowBytes; row += rowBytes)
    for (let at = row + usedBytes; at < row + rowBytes; at += 16) v128.store(at, f32x4.splat(0));
  memory.fill(map + height * rowBytes, 0, below * rowBytes);
}
