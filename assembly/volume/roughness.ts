// The two passes of the roughness penalty, a plane at a time. Widths are multiples of 4.
import { add, mul, SUM_RUN, sub, sumLanes } from "../lanes";

/**
 * out = base + `lateral` · the four neighbours in the plane + `axial` · the two in the planes beside it.
 * The plane wraps round at its edges. A `base` of 0 stands for zeros.
 */
export function addNeighbourMean(
  below: i32,
  plane: i32,
  above: i32,
  width: i32,
  height: i32,
  lateral: f32,
  axial: f32,
  base: i32,
  out: i32,
): void {
  const rowBytes = 4 * width;
  const bytes = rowBytes * height;
  const laterals = f32x4.splat(lateral);
  const axials = f32x4.splat(axial);
  for (let row = 0; row < bytes; row += rowBytes) {
    const end = row + rowBytes;
    const up = plane + (row === 0 ? bytes : 0) - rowBytes;
    const down = plane + (end === bytes ? -bytes : 0) + rowBytes;
    let before = v128.load(plane + end - 16);
    let here = v128.load(plane + row);
    for (let at = row; at < end; at += 16) {
      const after = v128.load(plane + (at + 16 < end ? at + 16 : row));
      const across = add(
        v128.shuffle<f32>(before, here, 3, 4, 5, 6),
        v128.shuffle<f32>(here, after, 1, 2, 3, 4),
      );
      const inPlane = add(across, add(v128.load(up + at), v128.load(down + at)));
      const mean = add(
        mul(inPlane, laterals),
        mul(add(v128.load(below + at), v128.load(above + at)), axials),
      );
      v128.store(out + at, base === 0 ? mean : add(mean, v128.load(base + at)));
      before = here;
      here = after;
    }
  }
}

/**
 * weight · Σ (x − n)² / (x + n + floor), where n is in `means`. Adds its derivative by x to `gradient`, and
 * replaces n with its derivative by n. Unless `factors` is 0, it holds one for each term.
 */
export function relativeCurvature(
  x: i32,
  means: i32,
  count: i32,
  weight: f32,
  floor: f32,
  factors: i32,
  gradient: i32,
): f64 {
  const weights = f32x4.splat(weight);
  const floors = f32x4.splat(floor);
  const two = f32x4.splat(2);
  let total: f64 = 0;
  for (let first = 0; first < 4 * count; first += SUM_RUN) {
    const end = min(4 * count, first + SUM_RUN);
    let sum = f32x4.splat(0);
    for (let at = first; at < end; at += 16) {
      const own = v128.load(x + at);
      const mean = v128.load(means + at);
      const difference = sub(own, mean);
      const ratio = f32x4.div(difference, add(add(own, mean), floors));
      const weighted = mul(ratio, factors === 0 ? weights : mul(weights, v128.load(factors + at)));
      v128.store(gradient + at, add(v128.load(gradient + at), mul(weighted, sub(two, ratio))));
      v128.store(means + at, mul(weighted, sub(f32x4.neg(two), ratio)));
      sum = add(sum, mul(weighted, difference));
    }
    total += sumLanes(sum);
  }
  return total;
}
