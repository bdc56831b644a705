// Smoothed total variation: weight · Σ √(|∇x|² + smoothing²), by forward differences. Widths are multiples of 4.
import { add, lanesBefore, mul, sub, sumLanes } from "../lanes";

/** Returns the value at `plane`, and adds the gradient to `gradient`. */
export function totalVariation(
  plane: i32,
  width: i32,
  height: i32,
  weight: f32,
  smoothing: f32,
  gradient: i32,
): f64 {
  const rowBytes = 4 * width;
  const weights = f32x4.splat(weight);
  const floor = f32x4.splat(smoothing * smoothing);
  let total: f64 = 0;
  for (let y = 0; y < height; y++) {
    const below = y + 1 < height ? rowBytes : 0;
    const end = (y + 1) * rowBytes;
    let sum = f32x4.splat(0);
    let previous = sum;
    for (let at = y * rowBytes; at < end; at += 16) {
      const here = v128.load(plane + at);
      const dx = v128.and(sub(v128.load(plane + at, 4), here), lanesBefore(at + 4, end));
      const dy = sub(v128.load(plane + at + below), here);
      const length = f32x4.sqrt(add(add(mul(dx, dx), mul(dy, dy)), floor));
      const scale = f32x4.div(weights, length);
      const pullX = mul(dx, scale);
      const pullY = mul(dy, scale);
      const fromLeft = v128.shuffle<f32>(previous, pullX, 3, 4, 5, 6);
      v128.store(gradient + at, add(v128.load(gradient + at), sub(fromLeft, add(pullX, pullY))));
      v128.store(gradient + at + below, add(v128.load(gradient + at + below), pullY));
      sum = add(sum, length);
      previous = pullX;
    }
    total += sumLanes(sum);
  }
  return total * weight;
}
