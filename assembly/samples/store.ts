// From a row of one colour's plane to a picture's own whole samples, whose channels are interleaved.
import { add, mul, ROUNDER, sub } from "../lanes";

/** Reads a table of floats at each lane's place, between the entries. */
function between(table: i32, places: v128): v128 {
  const whole = f32x4.floor(places);
  const offsets = i32x4.shl(add(whole, f32x4.splat(ROUNDER)), 10);
  const at = i32x4.add(i32x4.shr_u(offsets, 8), i32x4.splat(table));
  const low = v128.load64_lane(i32x4.extract_lane(at, 1), v128.load64_zero(i32x4.extract_lane(at, 0)), 1);
  const high = v128.load64_lane(i32x4.extract_lane(at, 3), v128.load64_zero(i32x4.extract_lane(at, 2)), 1);
  const before = v128.shuffle<f32>(low, high, 0, 2, 4, 6);
  return add(before, mul(sub(places, whole), sub(v128.shuffle<f32>(low, high, 1, 3, 5, 7), before)));
}

/**
 * Light is value · scale + black, held from 0 to 1. Unless `pieces` is 0, the `table` encodes it: a curve in so many pieces
 * of light's fourth root. It is then rounded to samples of so many `bytes`, `step` bytes apart. Up to 3 more are written.
 */
export function storeSamples(
  values: i32,
  count: i32,
  scale: f32,
  black: f32,
  table: i32,
  pieces: f32,
  bytes: i32,
  step: i32,
  out: i32,
): void {
  const top = f32x4.splat(bytes === 1 ? 255 : 65535);
  for (let at = values; at < values + 4 * count; at += 16, out += 4 * step) {
    const light = add(mul(v128.load(at), f32x4.splat(scale)), f32x4.splat(black));
    let stored = f32x4.pmin(f32x4.splat(1), f32x4.pmax(f32x4.splat(0), light));
    if (pieces > 0)
      stored = inline.always(between(table, mul(f32x4.sqrt(f32x4.sqrt(stored)), f32x4.splat(pieces))));
    const levels = add(mul(stored, top), f32x4.splat(ROUNDER));
    if (bytes === 1) {
      v128.store8_lane(out, levels, 0);
      v128.store8_lane(out + step, levels, 4);
      v128.store8_lane(out + 2 * step, levels, 8);
      v128.store8_lane(out + 3 * step, levels, 12);
    } else {
      v128.store16_lane(out, levels, 0);
      v128.store16_lane(out + step, levels, 2);
      v128.store16_lane(out + 2 * step, levels, 4);
      v128.store16_lane(out + 3 * step, levels, 6);
    }
  }
}
