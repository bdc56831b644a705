// The 2-D FFT of a real plane whose sides are multiples of 8 with no prime factor above 5.
//
// A spectrum keeps the vertical frequencies 0 to height/2, in bands of four, one a lane. A band is `width`
// elements, one a horizontal frequency. The last band's three spare lanes hold valid mirror frequencies.
// `plan` points at: the row twiddles, the column twiddles, and a line and a strip of scratch.

import { add, mul, storeTransposed, sub } from "../lanes";
import { ELEMENT, transformLine } from "./line";

/** A plane is read and written in strips of this many lines. One line would take only half of a cache line from each row. */
const STRIP: i32 = 8;

export function fftPlanBytes(width: i32, height: i32): i32 {
  return 8 * (width + height) + (1 + STRIP) * lineBytes(width, height);
}

function lineBytes(width: i32, height: i32): i32 {
  return (max(width, height) + 4) * ELEMENT;
}

function spareLine(plan: i32, width: i32, height: i32): i32 {
  return plan + 8 * (width + height);
}

/** The vertical transforms. A line holds eight columns: four as real parts and four as imaginary. */
function columnsForward(plan: i32, width: i32, height: i32, plane: i32, spectrum: i32): void {
  const bytes = lineBytes(width, height);
  const spare = spareLine(plan, width, height);
  const strip = spare + bytes;
  for (let first = 0; first < width; first += 8 * STRIP) {
    const end = strip + min(STRIP, (width - first) >> 3) * bytes;
    for (let y = 0; y < height; y++) {
      let from = plane + 4 * (y * width + first);
      for (let to = strip + y * ELEMENT; to < end; to += bytes, from += ELEMENT) {
        v128.store(to, v128.load(from));
        v128.store(to, v128.load(from, 16), 16);
      }
    }
    for (let line = strip, column = first; line < end; line += bytes, column += 8) {
      transformLine(line, spare, height, plan + 8 * width);
      v128.store(line + height * ELEMENT, v128.load(line));
      v128.store(line + height * ELEMENT, v128.load(line, 16), 16);
      let to = spectrum + column * ELEMENT;
      for (let k = 0; k <= height / 2; k += 4, to += width * ELEMENT)
        inline.always(separate(line + k * ELEMENT, line + (height - k - 3) * ELEMENT, to));
    }
  }
}

/** Twice the spectra of the two real inputs, from four frequencies at `up` and their mirrors at `down`. */
function separate(up: i32, down: i32, to: i32): void {
  for (let part = 0; part < 32; part += 16) {
    const u0 = v128.load(up + part);
    const u1 = v128.load(up + part, 32);
    const u2 = v128.load(up + part, 64);
    const u3 = v128.load(up + part, 96);
    const d0 = v128.load(down + part, 96);
    const d1 = v128.load(down + part, 64);
    const d2 = v128.load(down + part, 32);
    const d3 = v128.load(down + part);
    const sums = to + 8 * part;
    inline.always(storeTransposed(sums, ELEMENT, add(u0, d0), add(u1, d1), add(u2, d2), add(u3, d3)));
    if (part === 0) {
      inline.always(storeTransposed(to + 144, ELEMENT, sub(d0, u0), sub(d1, u1), sub(d2, u2), sub(d3, u3)));
    } else {
      inline.always(storeTransposed(to + 16, ELEMENT, sub(u0, d0), sub(u1, d1), sub(u2, d2), sub(u3, d3)));
    }
  }
}

/** One part of four frequencies at `up` and of their mirrors at `down`, from four elements at `left` and four at `right`. */
function join(left: i32, right: i32, isReal: bool, up: i32, down: i32): void {
  const l0 = v128.load(left);
  const l1 = v128.load(left, 32);
  const l2 = v128.load(left, 64);
  const l3 = v128.load(left, 96);
  const r0 = v128.load(right);
  const r1 = v128.load(right, 32);
  const r2 = v128.load(right, 64);
  const r3 = v128.load(right, 96);
  if (isReal) {
    inline.always(storeTransposed(down, -ELEMENT, sub(r0, l0), sub(r1, l1), sub(r2, l2), sub(r3, l3)));
    inline.always(storeTransposed(up, ELEMENT, add(l0, r0), add(l1, r1), add(l2, r2), add(l3, r3)));
  } else {
    inline.always(storeTransposed(down, -ELEMENT, add(l0, r0), add(l1, r1), add(l2, r2), add(l3, r3)));
    inline.always(storeTransposed(up, ELEMENT, sub(l0, r0), sub(l1, r1), sub(l2, r2), sub(l3, r3)));
  }
}

/** Undoes `columnsForward`, unscaled, from bands whose real and imaginary parts are swapped. */
function columnsInverse(plan: i32, width: i32, height: i32, bands: i32, plane: i32): void {
  const bytes = lineBytes(width, height);
  const spare = spareLine(plan, width, height);
  const strip = spare + bytes;
  for (let first = 0; first < width; first += 8 * STRIP) {
    const end = strip + min(STRIP, (width - first) >> 3) * bytes;
    for (let line = strip, column = first; line < end; line += bytes, column += 8) {
      // Downwards, so that what the last band's spare lanes write is overwritten.
      for (let k = height / 2; k >= 0; k -= 4) {
        const from = bands + ((k >> 2) * width + column) * ELEMENT;
        const up = line + k * ELEMENT;
        const down = line + (height - k) * ELEMENT;
        inline.always(join(from, from + 144, true, up, down));
        inline.always(join(from + 16, from + 128, false, up + 16, down + 16));
      }
      transformLine(line, spare, height, plan + 8 * width);
    }
    for (let y = 0; y < height; y++) {
      let to = plane + 4 * (y * width + first);
      for (let from = strip + y * ELEMENT; from < end; from += bytes, to += ELEMENT) {
        v128.store(to, v128.load(from, 16));
        v128.store(to, v128.load(from), 16);
      }
    }
  }
}

function bandsEnd(spectrum: i32, width: i32, height: i32): i32 {
  return spectrum + (height / 8 + 1) * width * ELEMENT;
}

export function fftForward(plan: i32, width: i32, height: i32, plane: i32, spectrum: i32): void {
  columnsForward(plan, width, height, plane, spectrum);
  const bytes = width * ELEMENT;
  const half = f32x4.splat(0.5);
  for (let band = spectrum; band < bandsEnd(spectrum, width, height); band += bytes) {
    transformLine(band, spareLine(plan, width, height), width, plan);
    for (let at = 0; at < bytes; at += 16) v128.store(band + at, mul(v128.load(band + at), half));
  }
}

/** `work` is a spectrum's worth of scratch, and may be `spectrum` itself. */
export function fftInverse(plan: i32, width: i32, height: i32, spectrum: i32, work: i32, plane: i32): void {
  const bytes = width * ELEMENT;
  const spare = spareLine(plan, width, height);
  const scale = f32x4.splat(1 / f32(width * height));
  for (let band = work; band < bandsEnd(work, width, height); band += bytes) {
    const from = spectrum + (band - work);
    for (let at = 0; at < bytes; at += ELEMENT) {
      const re = v128.load(from + at);
      v128.store(band + at, mul(v128.load(from + at, 16), scale));
      v128.store(band + at, mul(re, scale), 16);
    }
    transformLine(band, spare, width, plan);
  }
  columnsInverse(plan, width, height, work, plane);
}

/** What `fftFilter` does to each frequency X, given K from `response`. */
const CONVOLVE = 0; // K·X
const CORRELATE = 1; // conj(K)·X
const INVERT = 2; // conj(K)·X / (weight + |K|²)
// Otherwise it whitens: X / (weight + |K|²).

/** Forward transform, one product a frequency, and back: each band stays in the cache for all three. */
export function fftFilter(
  plan: i32,
  width: i32,
  height: i32,
  plane: i32,
  out: i32,
  work: i32,
  mode: i32,
  response: i32,
  weight: f32,
): void {
  columnsForward(plan, width, height, plane, work);
  const bytes = width * ELEMENT;
  const spare = spareLine(plan, width, height);
  const inverseArea: f32 = 1 / f32(width * height);
  const scale = f32x4.splat(0.5 * inverseArea);
  const imaginaryScale = mode === CORRELATE ? f32x4.neg(scale) : scale;
  for (let band = work; band < bandsEnd(work, width, height); band += bytes) {
    transformLine(band, spare, width, plan);
    const k = response + (band - work);
    if (mode === CONVOLVE || mode === CORRELATE) {
      for (let at = 0; at < bytes; at += ELEMENT) {
        const re = v128.load(band + at);
        const im = v128.load(band + at, 16);
        const kr = mul(v128.load(k + at), scale);
        const ki = mul(v128.load(k + at, 16), imaginaryScale);
        v128.store(band + at, add(mul(re, ki), mul(im, kr)));
        v128.store(band + at, sub(mul(re, kr), mul(im, ki)), 16);
      }
    } else {
      inline.always(invertBand(band, k, bytes, weight, 0.5 * inverseArea, mode === INVERT));
    }
    transformLine(band, spare, width, plan);
  }
  columnsInverse(plan, width, height, work, out);
}

function invertBand(band: i32, k: i32, bytes: i32, weight: f32, scale: f32, correlates: bool): void {
  for (let at = 0; at < bytes; at += ELEMENT) {
    const kr = v128.load(k + at);
    const ki = v128.load(k + at, 16);
    const gain = f32x4.div(f32x4.splat(scale), add(add(mul(kr, kr), mul(ki, ki)), f32x4.splat(weight)));
    const re = mul(v128.load(band + at), gain);
    const im = mul(v128.load(band + at, 16), gain);
    v128.store(band + at, correlates ? sub(mul(im, kr), mul(re, ki)) : im);
    v128.store(band + at, correlates ? add(mul(re, kr), mul(im, ki)) : re, 16);
  }
}

/** out = a · b, or a · conj(b). */
export function spectrumProduct(a: i32, b: i32, conjugate: bool, out: i32, bytes: i32): void {
  const sign = f32x4.splat(conjugate ? -1 : 1);
  for (let at = 0; at < bytes; at += ELEMENT) {
    const ar = v128.load(a + at);
    const ai = v128.load(a + at, 16);
    const br = v128.load(b + at);
    const bi = mul(v128.load(b + at, 16), sign);
    v128.store(out + at, sub(mul(ar, br), mul(ai, bi)));
    v128.store(out + at, add(mul(ar, bi), mul(ai, br)), 16);
  }
}

/** out = a · conj(k) / (|k|² + weight) */
export function spectrumQuotient(a: i32, k: i32, weight: f32, out: i32, bytes: i32): void {
  for (let at = 0; at < bytes; at += ELEMENT) {
    const kr = v128.load(k + at);
    const ki = v128.load(k + at, 16);
    const gain = f32x4.div(f32x4.splat(1), add(add(mul(kr, kr), mul(ki, ki)), f32x4.splat(weight)));
    const re = mul(v128.load(a + at), gain);
    const im = mul(v128.load(a + at, 16), gain);
    v128.store(out + at, add(mul(re, kr), mul(im, ki)));
    v128.store(out + at, sub(mul(im, kr), mul(re, ki)), 16);
  }
}
