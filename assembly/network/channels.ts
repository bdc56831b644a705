// Between a row of a stack of planes and a row of pixels with their channels last. Counts are multiples of 4.
import { storeTransposed } from "../lanes";

function loadLimited(at: i32, limit: v128): v128 {
  return f32x4.pmin(f32x4.pmax(v128.load(at), f32x4.neg(limit)), limit);
}

/** Each value is held to ±`limit`. */
export function interleaveRow(
  row: i32,
  planeBytes: i32,
  channels: i32,
  width: i32,
  limit: f32,
  out: i32,
): void {
  const limits = f32x4.splat(limit);
  for (let channel = 0; channel < channels; channel += 4) {
    for (let x = 0; x < width; x += 4) {
      const at = row + channel * planeBytes + 4 * x;
      const a = inline.always(loadLimited(at, limits));
      const b = inline.always(loadLimited(at + planeBytes, limits));
      const c = inline.always(loadLimited(at + 2 * planeBytes, limits));
      const d = inline.always(loadLimited(at + 3 * planeBytes, limits));
      inline.always(storeTransposed(out + 4 * (x * channels + channel), 4 * channels, a, b, c, d));
    }
  }
}

export function separateRow(pixels: i32, channels: i32, width: i32, row: i32, planeBytes: i32): void {
  const pixel = 4 * channels;
  for (let channel = 0; channel < channels; channel += 4) {
    for (let x = 0; x < width; x += 4) {
      const at = pixels + x * pixel + 4 * channel;
      const a = v128.load(at);
      const b = v128.load(at + pixel);
      const c = v128.load(at + 2 * pixel);
      const d = v128.load(at + 3 * pixel);
      inline.always(storeTransposed(row + channel * planeBytes + 4 * x, planeBytes, a, b, c, d));
    }
  }
}
