// The curves on either side of a network, sample by sample. They take only square roots, which every processor rounds
// alike. Counts are multiples of 4, and an output may be its input.
import { add, mul, sub } from "../lanes";

/** out = v √((1 + knee) / (|v| + knee)) */
export function toTones(values: i32, knee: f32, count: i32, out: i32): void {
  const knees = f32x4.splat(knee);
  const gain = f32x4.splat(Mathf.sqrt(1 + knee));
  for (let at = 0; at < 4 * count; at += 16) {
    const value = v128.load(values + at);
    v128.store(out + at, f32x4.div(mul(value, gain), f32x4.sqrt(add(f32x4.abs(value), knees))));
  }
}

/** The inverse of `toTones`, for tones held between 0 and `most`. */
export function fromTones(tones: i32, knee: f32, most: f32, count: i32, out: i32): void {
  const knees = f32x4.splat(knee);
  const gain = f32x4.splat(0.5 / Mathf.sqrt(1 + knee));
  for (let at = 0; at < 4 * count; at += 16) {
    const root = mul(f32x4.pmin(f32x4.pmax(v128.load(tones + at), f32x4.splat(0)), f32x4.splat(most)), gain);
    v128.store(out + at, mul(add(root, root), add(root, f32x4.sqrt(add(mul(root, root), knees)))));
  }
}

/** out = gain · (1 + u / √(1 + u²)), with u = v + shift. */
export function squash(values: i32, shift: f32, gain: f32, count: i32, out: i32): void {
  const one = f32x4.splat(1);
  for (let at = 0; at < 4 * count; at += 16) {
    const u = add(v128.load(values + at), f32x4.splat(shift));
    v128.store(out + at, mul(add(one, f32x4.div(u, f32x4.sqrt(add(one, mul(u, u))))), f32x4.splat(gain)));
  }
}

/** out = least + gain · (v + √(1 + v²))² */
export function makePositive(values: i32, least: f32, gain: f32, count: i32, out: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    const value = v128.load(values + at);
    const root = add(value, f32x4.sqrt(add(f32x4.splat(1), mul(value, value))));
    v128.store(out + at, add(f32x4.splat(least), mul(f32x4.splat(gain), mul(root, root))));
  }
}

/** out = √max(v, 0) */
export function squareRoot(values: i32, count: i32, out: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    v128.store(out + at, f32x4.sqrt(f32x4.pmax(v128.load(values + at), f32x4.splat(0))));
  }
}

/** out = 1 / (v + shift) */
export function reciprocal(values: i32, shift: f32, count: i32, out: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    v128.store(out + at, f32x4.div(f32x4.splat(1), add(v128.load(values + at), f32x4.splat(shift))));
  }
}

/** out = observed − predicted, less the share `clipped` of it where it is negative: there the light may have been more. */
export function shortfall(observed: i32, predicted: i32, clipped: i32, count: i32, out: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    const gap = sub(v128.load(observed + at), v128.load(predicted + at));
    v128.store(out + at, sub(gap, mul(v128.load(clipped + at), f32x4.pmin(gap, f32x4.splat(0)))));
  }
}
