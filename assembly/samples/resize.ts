// Between pixels and blocks of them.
import { add, mul } from "../lanes";

/** The value at `t` of the way from `b` to `c`. */
function cubic(a: v128, b: v128, c: v128, d: v128, t: f32): v128 {
  const u: f32 = 1 - t;
  return add(
    add(mul(a, f32x4.splat(-0.5 * t * u * u)), mul(b, f32x4.splat(1 + t * t * (1.5 * t - 2.5)))),
    add(mul(c, f32x4.splat(1 + u * u * (1.5 * u - 2.5))), mul(d, f32x4.splat(-0.5 * u * t * t))),
  );
}

/** Row `y` of a periodic plane at `factor` times its size, by Catmull-Rom cubics. The width is a multiple of 4.
 * `line` has room for a row of blocks and 8 more. */
export function enlargeRow(
  plane: i32,
  width: i32,
  height: i32,
  factor: i32,
  y: i32,
  line: i32,
  out: i32,
): void {
  const stride = 4 * width;
  const place = (f32(y) + 0.5) / f32(factor) - 0.5;
  const row = i32(floor(place)) + height;
  const down = place - floor(place);
  const a = plane + ((row - 1) % height) * stride;
  const b = plane + (row % height) * stride;
  const c = plane + ((row + 1) % height) * stride;
  const d = plane + ((row + 2) % height) * stride;
  for (let at = 0; at < stride; at += 16) {
    const mixed = inline.always(
      cubic(v128.load(a + at), v128.load(b + at), v128.load(c + at), v128.load(d + at), down),
    );
    v128.store(line + at, mixed, 16);
  }
  v128.store(line, v128.load(line + stride));
  v128.store(line + stride, v128.load(line, 16), 16);
  const step = 4 * factor;
  for (let x = 0; x < factor; x++) {
    const offset = (f32(x) + 0.5) / f32(factor) - 0.5;
    const across = offset - floor(offset);
    const first = line + (offset < 0 ? 8 : 12);
    for (let at = first, to = out + 4 * x; at < first + stride; at += 16, to += 4 * step) {
      const mixed = inline.always(
        cubic(v128.load(at), v128.load(at, 4), v128.load(at, 8), v128.load(at, 12), across),
      );
      v128.store32_lane(to, mixed, 0);
      v128.store32_lane(to + step, mixed, 1);
      v128.store32_lane(to + 2 * step, mixed, 2);
      v128.store32_lane(to + 3 * step, mixed, 3);
    }
  }
}

/** `gain` times the sum of each 2×2 samples. The width is a multiple of 8. */
export function sumCells(plane: i32, width: i32, height: i32, gain: f32, out: i32): void {
  const stride = 4 * width;
  for (let row = plane; row < plane + height * stride; row += 2 * stride) {
    for (let at = row; at < row + stride; at += 32, out += 16) {
      const left = add(v128.load(at), v128.load(at + stride));
      const right = add(v128.load(at, 16), v128.load(at + stride, 16));
      const sums = add(
        v128.shuffle<f32>(left, right, 0, 2, 4, 6),
        v128.shuffle<f32>(left, right, 1, 3, 5, 7),
      );
      v128.store(out, mul(sums, f32x4.splat(gain)));
    }
  }
}
