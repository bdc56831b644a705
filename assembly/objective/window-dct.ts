// The DCT of every 4×4 window along one row of a plane, and its adjoint. Widths are multiples of 4.
//
// `lines` is scratch: four rows, one a vertical frequency. A row's coefficients are four blocks, one a vertical
// frequency, of 4 · rowBytes each; a block has 64 bytes (four horizontal frequencies) for every four windows.
import { add, mul, sub } from "../lanes";

/** The basis is kept unnormalised, as (1, 1, 1, 1), (1, T, −T, −1), (1, −1, −1, 1), (T, −1, 1, −T). */
const TAN_PI_8: f32 = 0.41421356237309503;

/** What makes basis vector `k` a unit vector. */
export function unit(k: i32): f32 {
  return k & 1 ? 0.6532814824381883 : 0.5;
}

/** All ones, but for the last three windows of a row, which would hang over its end. */
export function wholeWindows(at: i32, rowBytes: i32): v128 {
  return i32x4.lt_s(i32x4(12, 16, 20, 24), i32x4.splat(rowBytes - at));
}

export function transformDown(row: i32, rowBytes: i32, lines: i32): void {
  const tan = f32x4.splat(TAN_PI_8);
  for (let at = 0; at < rowBytes; at += 16) {
    const a = v128.load(row + at);
    const b = v128.load(row + at + rowBytes);
    const c = v128.load(row + at + 2 * rowBytes);
    const d = v128.load(row + at + 3 * rowBytes);
    v128.store(lines + at, add(add(a, d), add(b, c)));
    v128.store(lines + at + rowBytes, add(sub(a, d), mul(sub(b, c), tan)));
    v128.store(lines + at + 2 * rowBytes, sub(add(a, d), add(b, c)));
    v128.store(lines + at + 3 * rowBytes, sub(mul(sub(a, d), tan), sub(b, c)));
  }
}

/** The adjoint of `transformDown`, added to the four rows from `row`. */
export function addUp(lines: i32, rowBytes: i32, row: i32): void {
  const tan = f32x4.splat(TAN_PI_8);
  for (let at = 0; at < rowBytes; at += 16) {
    const c0 = v128.load(lines + at);
    const c1 = v128.load(lines + at + rowBytes);
    const c2 = v128.load(lines + at + 2 * rowBytes);
    const c3 = v128.load(lines + at + 3 * rowBytes);
    const outer = add(c1, mul(c3, tan));
    const inner = sub(mul(c1, tan), c3);
    inline.always(addTo(row + at, add(add(c0, c2), outer)));
    inline.always(addTo(row + at + rowBytes, add(sub(c0, c2), inner)));
    inline.always(addTo(row + at + 2 * rowBytes, sub(sub(c0, c2), inner)));
    inline.always(addTo(row + at + 3 * rowBytes, sub(add(c0, c2), outer)));
  }
}

export function addTo(at: i32, value: v128): void {
  v128.store(at, add(v128.load(at), value));
}

/** Frequency `l` of the samples a to d. Once inlined, the four calls share their sums. */
export function across(a: v128, b: v128, c: v128, d: v128, l: i32): v128 {
  if (l === 0) return add(add(a, d), add(b, c));
  if (l === 1) return add(sub(a, d), mul(sub(b, c), f32x4.splat(TAN_PI_8)));
  if (l === 2) return sub(add(a, d), add(b, c));
  return sub(mul(sub(a, d), f32x4.splat(TAN_PI_8)), sub(b, c));
}

/** The adjoint of `across`: what the four coefficients give to sample `j` of their window. */
export function back(c0: v128, c1: v128, c2: v128, c3: v128, j: i32): v128 {
  const tan = f32x4.splat(TAN_PI_8);
  if (j === 0) return add(add(c0, c2), add(c1, mul(c3, tan)));
  if (j === 1) return add(sub(c0, c2), sub(mul(c1, tan), c3));
  if (j === 2) return sub(sub(c0, c2), sub(mul(c1, tan), c3));
  return sub(add(c0, c2), add(c1, mul(c3, tan)));
}

/** Sums what overlapping windows give to four pixels. `s1` to `s3` belong 1 to 3 pixels on, as did `p1` to `p3`. */
export function overlap(s0: v128, s1: v128, s2: v128, s3: v128, p1: v128, p2: v128, p3: v128): v128 {
  return add(
    add(s0, v128.shuffle<f32>(p1, s1, 3, 4, 5, 6)),
    add(v128.shuffle<f32>(p2, s2, 2, 3, 4, 5), v128.shuffle<f32>(p3, s3, 1, 2, 3, 4)),
  );
}

/** Orthonormal coefficients of the windows whose top is `row`. The mean is left out: it is stored as 0. */
export function analyseRow(row: i32, rowBytes: i32, lines: i32, coefficients: i32): void {
  transformDown(row, rowBytes, lines);
  let to = coefficients;
  for (let k = 0; k < 4; k++) {
    const even = f32x4.splat(unit(k) * unit(0));
    const odd = f32x4.splat(unit(k) * unit(1));
    const first = k === 0 ? f32x4.splat(0) : even;
    for (let at = lines + k * rowBytes; at < lines + (k + 1) * rowBytes; at += 16) {
      const a = v128.load(at);
      const b = v128.load(at, 4);
      const c = v128.load(at, 8);
      const d = v128.load(at, 12);
      v128.store(to, mul(inline.always(across(a, b, c, d, 0)), first));
      v128.store(to, mul(inline.always(across(a, b, c, d, 1)), odd), 16);
      v128.store(to, mul(inline.always(across(a, b, c, d, 2)), even), 32);
      v128.store(to, mul(inline.always(across(a, b, c, d, 3)), odd), 48);
      to += 64;
    }
  }
}

/** Adds the windows that `coefficients` describe, each times its entry in `weights`, to the rows from `row`. */
export function synthesiseRow(coefficients: i32, weights: i32, rowBytes: i32, lines: i32, row: i32): void {
  let from = coefficients;
  for (let k = 0; k < 4; k++) {
    const evenUnit = f32x4.splat(unit(k) * unit(0));
    const oddUnit = f32x4.splat(unit(k) * unit(1));
    const line = lines + k * rowBytes;
    let p1 = f32x4.splat(0);
    let p2 = p1;
    let p3 = p1;
    for (let at = 0; at < rowBytes; at += 16) {
      const even = mul(v128.load(weights + at), evenUnit);
      const odd = mul(v128.load(weights + at), oddUnit);
      const c0 = mul(v128.load(from), even);
      const c1 = mul(v128.load(from, 16), odd);
      const c2 = mul(v128.load(from, 32), even);
      const c3 = mul(v128.load(from, 48), odd);
      const s0 = inline.always(back(c0, c1, c2, c3, 0));
      const s1 = inline.always(back(c0, c1, c2, c3, 1));
      const s2 = inline.always(back(c0, c1, c2, c3, 2));
      const s3 = inline.always(back(c0, c1, c2, c3, 3));
      v128.store(line + at, inline.always(overlap(s0, s1, s2, s3, p1, p2, p3)));
      p1 = s1;
      p2 = s2;
      p3 = s3;
      from += 64;
    }
  }
  addUp(lines, rowBytes, row);
}

/** energies = coefficients² + share · companion². */
export function squareRow(coefficients: i32, companion: i32, share: f32, rowBytes: i32, energies: i32): void {
  const shares = f32x4.splat(share);
  for (let at = 0; at < 16 * rowBytes; at += 16) {
    const own = v128.load(coefficients + at);
    const other = v128.load(companion + at);
    v128.store(energies + at, add(mul(own, own), mul(mul(other, other), shares)));
  }
}
