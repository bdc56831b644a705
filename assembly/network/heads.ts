// The small layers that read a network's features, and the unpacking of its weights.
import { add, mul } from "../lanes";

/** For each channel of a map: its sum under the `weights`, one a pixel, is added to `sums`, and `peaks` is raised to its largest. */
export function poolFeatures(
  map: i32,
  rowBytes: i32,
  width: i32,
  height: i32,
  channels: i32,
  weights: i32,
  sums: i32,
  peaks: i32,
): void {
  for (let y = 0; y < height; y++) {
    for (let x = 0, pixel = map + y * rowBytes; x < width; x++, pixel += 4 * channels, weights += 4) {
      for (let at = 0; at < 4 * channels; at += 16) {
        const features = v128.load(pixel + at);
        v128.store(sums + at, add(v128.load(sums + at), mul(features, v128.load32_splat(weights))));
        v128.store(peaks + at, f32x4.pmax(v128.load(peaks + at), features));
      }
    }
  }
}

/** out += slopes · inputs, where `slopes` has a row for each output. */
export function addDense(slopes: i32, inputs: i32, depth: i32, count: i32, out: i32): void {
  for (const end = out + 4 * count; out < end; out += 4) {
    let sum = f64(load<f32>(out));
    for (let at = inputs; at < inputs + 4 * depth; at += 4, slopes += 4)
      sum += f64(load<f32>(slopes)) * f64(load<f32>(at));
    store<f32>(out, f32(sum));
  }
}

/** From half precision to single. */
export function widenHalves(halves: i32, count: i32, out: i32): void {
  for (let at = 0; at < count; at++) {
    const half = i32(load<u16>(halves + 2 * at));
    const exponent = (half >> 10) & 31;
    const step = reinterpret<f32>(((half >> 15) << 31) | ((max(1, exponent) + 102) << 23));
    store<f32>(out + 4 * at, step * f32((half & 1023) + (exponent > 0 ? 1024 : 0)));
  }
}
