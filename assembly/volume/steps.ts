import { mul } from "../lanes";

/** Holds y above `leastShare` of x, and writes steps = factors · y. `count` is a multiple of 4. */
export function proportionalSteps(
  y: i32,
  x: i32,
  leastShare: f32,
  factors: i32,
  count: i32,
  steps: i32,
): void {
  const shares = f32x4.splat(leastShare);
  for (let at = 0; at < 4 * count; at += 16) {
    const held = f32x4.pmax(v128.load(y + at), mul(v128.load(x + at), shares));
    v128.store(y + at, held);
    v128.store(steps + at, mul(held, v128.load(factors + at)));
  }
}
