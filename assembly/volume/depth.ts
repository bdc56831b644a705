// The third axis of a 3-D FFT. Each plane's 2-D spectrum is `planeBytes` long, and they lie `stride` bytes apart.
// The planes are padded with zeros to `length`, which has no prime factor above 5.
// `plan` points at: a block of lines, a spare line, and the twiddles.
import { ELEMENT, transformLine } from "../fft/line";
import { add, mul, sub } from "../lanes";

/** So many neighbouring lines are fetched together: every plane's spectrum is a whole number of such blocks. */
const BLOCK: i32 = 8;

function gather(from: i32, stride: i32, planes: i32, lines: i32, lineBytes: i32): void {
  for (let z = 0; z < planes; z++) {
    let to = lines + z * ELEMENT;
    const first = from + z * stride;
    for (let at = first; at < first + BLOCK * ELEMENT; at += ELEMENT) {
      v128.store(to, v128.load(at));
      v128.store(to, v128.load(at, 16), 16);
      to += lineBytes;
    }
  }
  const zero = f32x4.splat(0);
  for (let line = lines; line < lines + BLOCK * lineBytes; line += lineBytes) {
    for (let at = line + planes * ELEMENT; at < line + lineBytes; at += 16) v128.store(at, zero);
  }
}

/** Writes the 3-D spectrum, a line at a time, divided by `length`. */
export function transformDepth(
  plan: i32,
  length: i32,
  spectra: i32,
  planeBytes: i32,
  stride: i32,
  response: i32,
): void {
  const lineBytes = length * ELEMENT;
  const spare = plan + BLOCK * lineBytes;
  const scale = f32x4.splat(1 / f32(length));
  let to = response;
  for (let block = spectra; block < spectra + planeBytes; block += BLOCK * ELEMENT) {
    gather(block, stride, length, plan, lineBytes);
    for (let line = plan; line < spare; line += lineBytes) {
      transformLine(line, spare, length, spare + lineBytes);
      for (let at = 0; at < lineBytes; at += 16) v128.store(to + at, mul(v128.load(line + at), scale));
      to += lineBytes;
    }
  }
}

/**
 * Convolves along the depth with what `transformDepth` wrote, or correlates, in place. It reads the first
 * `planesIn` planes and writes the first `planesOut`. Each line stays in the cache there and back.
 */
export function filterDepth(
  plan: i32,
  length: i32,
  spectra: i32,
  planeBytes: i32,
  stride: i32,
  planesIn: i32,
  planesOut: i32,
  response: i32,
  correlates: bool,
): void {
  const lineBytes = length * ELEMENT;
  const spare = plan + BLOCK * lineBytes;
  const table = spare + lineBytes;
  const sign = f32x4.splat(correlates ? -1 : 1);
  let k = response;
  for (let block = spectra; block < spectra + planeBytes; block += BLOCK * ELEMENT) {
    gather(block, stride, planesIn, plan, lineBytes);
    for (let line = plan; line < spare; line += lineBytes) {
      transformLine(line, spare, length, table);
      for (let at = line; at < line + lineBytes; at += ELEMENT) {
        const re = v128.load(at);
        const im = v128.load(at, 16);
        const kr = v128.load(k);
        const ki = mul(v128.load(k, 16), sign);
        // Real and imaginary parts are swapped, which makes the next transform the inverse.
        v128.store(at, add(mul(re, ki), mul(im, kr)));
        v128.store(at, sub(mul(re, kr), mul(im, ki)), 16);
        k += ELEMENT;
      }
      transformLine(line, spare, length, table);
    }
    for (let z = 0; z < planesOut; z++) {
      let from = plan + z * ELEMENT;
      const first = block + z * stride;
      for (let at = first; at < first + BLOCK * ELEMENT; at += ELEMENT) {
        v128.store(at, v128.load(from, 16));
        v128.store(at, v128.load(from), 16);
        from += lineBytes;
      }
    }
  }
}
