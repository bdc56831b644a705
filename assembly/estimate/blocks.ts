// What small blocks of a picture show. A block is given by its first sample and the bytes of a row.
import { add, highestLane, mul, sub, sumLanes } from "../lanes";

/**
 * Slopes of the 2×2 cells of a block `cells` + 1 samples square, where `cells` is a multiple of 4 and a NaN
 * sample voids its cells. Writes f32s to `out`: the mean squared slope, and the range of the samples.
 */
export function blockSlopes(block: i32, stride: i32, cells: i32, out: i32): void {
  let squares = f32x4.splat(0);
  let highest = f32x4.splat(-Infinity);
  let lowest = f32x4.splat(Infinity);
  for (let row = block; row < block + cells * stride; row += stride) {
    for (let at = row; at < row + 4 * cells; at += 16) {
      const corner = v128.load(at);
      const opposite = v128.load(at + stride, 4);
      const falling = sub(opposite, corner);
      const rising = sub(v128.load(at, 4), v128.load(at + stride));
      const sum = add(falling, rising);
      const known = f32x4.eq(sum, sum);
      const across = v128.and(mul(sum, f32x4.splat(0.5)), known);
      const down = v128.and(mul(sub(falling, rising), f32x4.splat(0.5)), known);
      squares = add(squares, add(mul(across, across), mul(down, down)));
      // pmax and pmin keep their first argument when the second is NaN.
      highest = f32x4.pmax(f32x4.pmax(highest, corner), opposite);
      lowest = f32x4.pmin(f32x4.pmin(lowest, corner), opposite);
    }
  }
  store<f32>(out, f32(sumLanes(squares) / (cells * cells)));
  store<f32>(out, max<f32>(0, highestLane(highest) + highestLane(f32x4.neg(lowest))), 4);
}

export function blockMean(block: i32, stride: i32, side: i32): f64 {
  let sum: f64 = 0;
  for (let row = block; row < block + side * stride; row += stride)
    for (let at = row; at < row + 4 * side; at += 4) sum += f64(load<f32>(at));
  return sum / f64(side * side);
}

/** The root-mean-square distance from the best plane. */
export function blockRoughness(block: i32, stride: i32, side: i32): f64 {
  const mean = blockMean(block, stride, side);
  const middle = f64(side - 1) / 2;
  const count = f64(side * side);
  let squares: f64 = 0;
  let across: f64 = 0;
  let down: f64 = 0;
  for (let y = 0; y < side; y++) {
    for (let x = 0; x < side; x++) {
      const rest = f64(load<f32>(block + y * stride + 4 * x)) - mean;
      squares += rest * rest;
      across += rest * (f64(x) - middle);
      down += rest * (f64(y) - middle);
    }
  }
  const sloping = (across * across + down * down) / ((count * (count - 1)) / 12);
  return sqrt(max(0, squares - sloping) / count);
}

/**
 * Adds to each of 8 f64 `sums` the third differences at that place in JPEG's blocks, each up to `largest`. It reads `length`
 * of them along each of so many `lines` of 8-bit samples.
 */
export function addBlockSteps(
  samples: i32,
  length: i32,
  step: i32,
  lines: i32,
  lineStep: i32,
  largest: i32,
  sums: i32,
): void {
  for (let place = 0; place < length; place++) {
    let sum = 0;
    for (let line = 0, at = samples + place * step; line < lines; line++, at += lineStep) {
      const inner = i32(load<u8>(at + 2 * step)) - i32(load<u8>(at + step));
      sum += min(largest, abs(3 * inner - i32(load<u8>(at + 3 * step)) + i32(load<u8>(at))));
    }
    store<f64>(sums + 8 * (place & 7), load<f64>(sums + 8 * (place & 7)) + f64(sum));
  }
}
