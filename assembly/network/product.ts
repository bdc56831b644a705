// The matrix product under every layer of a network.
import { add, mul } from "../lanes";

/**
 * out = keep · out + bias + left × weights, for a multiple of 4 rows and of 8 columns. The weights come
 * in panels of 8 columns: the biases, then a row for each step in depth. Strides are in bytes.
 */
export function multiplyRows(
  left: i32,
  leftStride: i32,
  rows: i32,
  depth: i32,
  weights: i32,
  columns: i32,
  out: i32,
  outStride: i32,
  keep: f32,
): void {
  const panelBytes = 32 * (depth + 1);
  for (let column = 0; column < 4 * columns; column += 32, weights += panelBytes) {
    for (let row = 0; row < rows; row += 4) {
      // Four rows by eight columns, and one step's factors, just fill the registers. Two steps a turn would spill.
      let a0 = v128.load(weights);
      let a1 = v128.load(weights, 16);
      let b0 = a0;
      let b1 = a1;
      let c0 = a0;
      let c1 = a1;
      let d0 = a0;
      let d1 = a1;
      let from = left + row * leftStride;
      for (let at = weights + 32; at < weights + panelBytes; at += 32, from += 4) {
        const second = from + leftStride;
        const third = second + leftStride;
        const fourth = third + leftStride;
        const low = v128.load(at);
        const high = v128.load(at, 16);
        let factor = v128.load32_splat(from);
        a0 = add(a0, mul(factor, low));
        a1 = add(a1, mul(factor, high));
        factor = v128.load32_splat(second);
        b0 = add(b0, mul(factor, low));
        b1 = add(b1, mul(factor, high));
        factor = v128.load32_splat(third);
        c0 = add(c0, mul(factor, low));
        c1 = add(c1, mul(factor, high));
        factor = v128.load32_splat(fourth);
        d0 = add(d0, mul(factor, low));
        d1 = add(d1, mul(factor, high));
      }
      const to = out + row * outStride + column;
      inline.always(storePair(to, a0, a1, keep));
      inline.always(storePair(to + outStride, b0, b1, keep));
      inline.always(storePair(to + 2 * outStride, c0, c1, keep));
      inline.always(storePair(to + 3 * outStride, d0, d1, keep));
    }
  }
}

function storePair(to: i32, low: v128, high: v128, keep: f32): void {
  if (keep !== 0) {
    v128.store(to, add(low, mul(v128.load(to), f32x4.splat(keep))));
    v128.store(to, add(high, mul(v128.load(to, 16), f32x4.splat(keep))), 16);
  } else {
    v128.store(to, low);
    v128.store(to, high, 16);
  }
}
