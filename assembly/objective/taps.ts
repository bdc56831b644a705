// Direct convolution along the flat array, for PSFs with few taps.
import { add, mul } from "../lanes";

/** out[i] = Σ weight · from[i + offset], over `taps`: pairs of an i32 byte offset and an f32. 16 divides `count`. */
export function sumTaps(from: i32, count: i32, taps: i32, tapCount: i32, out: i32): void {
  for (let at = 0; at < 4 * count; at += 64) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let tap = taps; tap < taps + 8 * tapCount; tap += 8) {
      const source = from + at + load<i32>(tap);
      const weight = v128.load32_splat(tap, 4);
      a = add(a, mul(v128.load(source), weight));
      b = add(b, mul(v128.load(source, 16), weight));
      c = add(c, mul(v128.load(source, 32), weight));
      d = add(d, mul(v128.load(source, 48), weight));
    }
    v128.store(out + at, a);
    v128.store(out + at, b, 16);
    v128.store(out + at, c, 32);
    v128.store(out + at, d, 48);
  }
}
