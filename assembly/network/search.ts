// The search's own steps between its networks. Counts and widths are multiples of 4.
import { add, mul, sub } from "../lanes";

/** out = t (curvature · |t| + 1 − curvature) */
export function curve(tones: i32, curvature: f32, count: i32, out: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    const tone = v128.load(tones + at);
    v128.store(
      out + at,
      mul(tone, add(mul(f32x4.splat(curvature), f32x4.abs(tone)), f32x4.splat(1 - curvature))),
    );
  }
}

/** The inverse of `curve`. */
export function uncurve(values: i32, curvature: f32, count: i32, out: i32): void {
  const half = f32x4.splat((1 - curvature) / 2);
  for (let at = 0; at < 4 * count; at += 16) {
    const value = v128.load(values + at);
    const root = f32x4.sqrt(add(mul(half, half), mul(f32x4.splat(curvature), f32x4.abs(value))));
    v128.store(out + at, f32x4.div(value, add(half, root)));
  }
}

/** out = v / √(|v| + 0.1), where v is `gain` times the value. */
export function compress(values: i32, gain: f32, count: i32, out: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    const value = mul(v128.load(values + at), f32x4.splat(gain));
    v128.store(out + at, f32x4.div(value, f32x4.sqrt(add(f32x4.abs(value), f32x4.splat(0.1)))));
  }
}

export function clampTo(values: i32, least: f32, most: f32, count: i32, out: i32): void {
  for (let at = 0; at < 4 * count; at += 16)
    v128.store(
      out + at,
      f32x4.pmin(f32x4.pmax(v128.load(values + at), f32x4.splat(least)), f32x4.splat(most)),
    );
}

/** Two planes at `out`: each sample's step to the next one across, and down. The plane is periodic. */
export function forwardDifferences(plane: i32, width: i32, height: i32, out: i32): void {
  const stride = 4 * width;
  for (let y = 0; y < height; y++) {
    const row = plane + y * stride;
    const below = y + 1 < height ? row + stride : plane;
    const across = out + y * stride;
    for (let at = 0; at < stride; at += 16) {
      const here = v128.load(row + at);
      v128.store(across + at, sub(v128.load(row + at, 4), here));
      v128.store(across + height * stride + at, sub(v128.load(below + at), here));
    }
    store<f32>(across + stride - 4, load<f32>(row) - load<f32>(row + stride - 4));
  }
}

/** Deslauriers and Dubuc's half-band filter, from the middle tap, the pair beside it and the pair three away. */
function halfBand(middle: v128, near: v128, far: v128): v128 {
  return add(mul(middle, f32x4.splat(0.5)), mul(sub(mul(near, f32x4.splat(9)), far), f32x4.splat(1.0 / 32)));
}

function evens(at: i32): v128 {
  return v128.shuffle<f32>(v128.load(at), v128.load(at, 16), 0, 2, 4, 6);
}

/** Every second sample each way, filtered. `width` and `height` are what is used of the plane; `line` has room for a row and 16 more. */
export function halvePlane(
  plane: i32,
  stride: i32,
  width: i32,
  height: i32,
  line: i32,
  out: i32,
  outStride: i32,
): void {
  const first = line + 16;
  for (let y = 0; y < height - 1; y += 2, out += outStride) {
    const middle = plane + y * stride;
    const above = plane + max(0, y - 1) * stride;
    const farAbove = plane + max(0, y - 3) * stride;
    const farBelow = plane + min(height - 1, y + 3) * stride;
    for (let at = 0; at < stride; at += 16) {
      const near = add(v128.load(above + at), v128.load(middle + stride + at));
      v128.store(
        first + at,
        halfBand(v128.load(middle + at), near, add(v128.load(farAbove + at), v128.load(farBelow + at))),
      );
    }
    v128.store(line, v128.load32_splat(first));
    v128.store(first + 4 * width, v128.load32_splat(first + 4 * width - 4));
    for (let at = 0; at < outStride; at += 16) {
      const from = first + 2 * at;
      v128.store(
        out + at,
        halfBand(evens(from), add(evens(from - 4), evens(from + 4)), add(evens(from - 12), evens(from + 12))),
      );
    }
  }
}

/** Multiplies each sample by its column's factor in `across` and its row's in `down`. */
export function applyWindow(x: i32, width: i32, height: i32, across: i32, down: i32): void {
  for (let y = 0; y < height; y++) {
    const row = x + 4 * y * width;
    const factor = v128.load32_splat(down + 4 * y);
    for (let at = 0; at < 4 * width; at += 16) {
      v128.store(row + at, mul(v128.load(row + at), mul(factor, v128.load(across + at))));
    }
  }
}
