import { add, mul, sub } from "./lanes";

const MANTISSA_STEP: f32 = 1.0 / 8388608;

/** Within 0.008: a float's bits are linear between powers of 2, and a parabola makes up most of the rest. */
export function roughLog2(v: v128): v128 {
  const step = f32x4.splat(MANTISSA_STEP);
  const linear = sub(mul(f32x4.convert_i32x4_s(v), step), f32x4.splat(127));
  const part = mul(f32x4.convert_i32x4_s(v128.and(v, i32x4.splat(0x7fffff))), step);
  return add(linear, mul(mul(part, f32x4.splat(0.3466)), sub(f32x4.splat(1), part)));
}
