// A quadratic about a guide. Counts are multiples of 4.
import { add, mul, SUM_RUN, sub, sumLanes } from "../lanes";

/** Given H·change in `gradient`, returns ½ change·(H + weights)·change − pull·change, and leaves its gradient there. */
export function centredQuadratic(change: i32, pull: i32, weights: i32, count: i32, gradient: i32): f64 {
  let total: f64 = 0;
  for (let first = 0; first < 4 * count; first += SUM_RUN) {
    const end = min(4 * count, first + SUM_RUN);
    let sum = f32x4.splat(0);
    for (let at = first; at < end; at += 16) {
      const own = v128.load(change + at);
      const pulled = v128.load(pull + at);
      const slope = sub(add(v128.load(gradient + at), mul(own, v128.load(weights + at))), pulled);
      v128.store(gradient + at, slope);
      sum = add(sum, mul(own, sub(slope, pulled)));
    }
    total += sumLanes(sum);
  }
  return total / 2;
}
