// Four independent complex FFTs at once, one a lane: Stockham passes of radix 2, 3, 4, 5 and 8.
// An element is 32 bytes: four real parts, then four imaginary parts.
import { add, mul, sub } from "../lanes";

export const ELEMENT: i32 = 32;

/** Fills `table` with the pairs (cos, −sin)(2πj / length). */
export function fftTwiddles(table: i32, length: i32): void {
  for (let j = 0; j < length; j++) {
    const angle = (2 * Math.PI * j) / length;
    store<f32>(table + 8 * j, f32(Math.cos(angle)));
    store<f32>(table + 8 * j, f32(-Math.sin(angle)), 4);
  }
}

function put(to: i32, re: v128, im: v128): void {
  v128.store(to, re);
  v128.store(to, im, 16);
}

function putTurned(to: i32, re: v128, im: v128, twiddle: i32): void {
  const cos = v128.load32_splat(twiddle);
  const sin = v128.load32_splat(twiddle, 4);
  v128.store(to, sub(mul(re, cos), mul(im, sin)));
  v128.store(to, add(mul(re, sin), mul(im, cos)), 16);
}

// In each butterfly the inputs lie `gap` bytes apart and the outputs `run`. Output k turns by twiddle k · turn.

function butterfly2(from: i32, gap: i32, to: i32, run: i32, table: i32, turn: i32): void {
  const ar = v128.load(from);
  const ai = v128.load(from, 16);
  const br = v128.load(from + gap);
  const bi = v128.load(from + gap, 16);
  put(to, add(ar, br), add(ai, bi));
  inline.always(putTurned(to + run, sub(ar, br), sub(ai, bi), table + turn));
}

function butterfly3(from: i32, gap: i32, to: i32, run: i32, table: i32, turn: i32): void {
  const half = f32x4.splat(0.5);
  const sin60 = f32x4.splat(0.8660254037844386);
  const ar = v128.load(from);
  const ai = v128.load(from, 16);
  const br = v128.load(from + gap);
  const bi = v128.load(from + gap, 16);
  const cr = v128.load(from + 2 * gap);
  const ci = v128.load(from + 2 * gap, 16);
  const sr = add(br, cr);
  const si = add(bi, ci);
  const dr = mul(sub(br, cr), sin60);
  const di = mul(sub(bi, ci), sin60);
  const mr = sub(ar, mul(sr, half));
  const mi = sub(ai, mul(si, half));
  put(to, add(ar, sr), add(ai, si));
  inline.always(putTurned(to + run, add(mr, di), sub(mi, dr), table + turn));
  inline.always(putTurned(to + 2 * run, sub(mr, di), add(mi, dr), table + 2 * turn));
}

function butterfly4(from: i32, gap: i32, to: i32, run: i32, table: i32, turn: i32): void {
  const ar = v128.load(from);
  const ai = v128.load(from, 16);
  const cr = v128.load(from + 2 * gap);
  const ci = v128.load(from + 2 * gap, 16);
  const evenSumR = add(ar, cr);
  const evenSumI = add(ai, ci);
  const evenDiffR = sub(ar, cr);
  const evenDiffI = sub(ai, ci);
  const br = v128.load(from + gap);
  const bi = v128.load(from + gap, 16);
  const dr = v128.load(from + 3 * gap);
  const di = v128.load(from + 3 * gap, 16);
  const oddSumR = add(br, dr);
  const oddSumI = add(bi, di);
  const oddDiffR = sub(br, dr);
  const oddDiffI = sub(bi, di);
  put(to, add(evenSumR, oddSumR), add(evenSumI, oddSumI));
  if (turn === 0) {
    put(to + run, add(evenDiffR, oddDiffI), sub(evenDiffI, oddDiffR));
    put(to + 2 * run, sub(evenSumR, oddSumR), sub(evenSumI, oddSumI));
    put(to + 3 * run, sub(evenDiffR, oddDiffI), add(evenDiffI, oddDiffR));
    return;
  }
  inline.always(putTurned(to + 2 * run, sub(evenSumR, oddSumR), sub(evenSumI, oddSumI), table + 2 * turn));
  inline.always(putTurned(to + run, add(evenDiffR, oddDiffI), sub(evenDiffI, oddDiffR), table + turn));
  inline.always(
    putTurned(to + 3 * run, sub(evenDiffR, oddDiffI), add(evenDiffI, oddDiffR), table + 3 * turn),
  );
}

function butterfly5(from: i32, gap: i32, to: i32, run: i32, table: i32, turn: i32): void {
  const cos72 = f32x4.splat(0.30901699437494745);
  const cos144 = f32x4.splat(-0.8090169943749475);
  const sin72 = f32x4.splat(0.9510565162951535);
  const sin144 = f32x4.splat(0.5877852522924731);
  const ar = v128.load(from);
  const ai = v128.load(from, 16);
  const outerSumR = add(v128.load(from + gap), v128.load(from + 4 * gap));
  const outerSumI = add(v128.load(from + gap, 16), v128.load(from + 4 * gap, 16));
  const outerDiffR = sub(v128.load(from + gap), v128.load(from + 4 * gap));
  const outerDiffI = sub(v128.load(from + gap, 16), v128.load(from + 4 * gap, 16));
  const innerSumR = add(v128.load(from + 2 * gap), v128.load(from + 3 * gap));
  const innerSumI = add(v128.load(from + 2 * gap, 16), v128.load(from + 3 * gap, 16));
  const innerDiffR = sub(v128.load(from + 2 * gap), v128.load(from + 3 * gap));
  const innerDiffI = sub(v128.load(from + 2 * gap, 16), v128.load(from + 3 * gap, 16));
  put(to, add(ar, add(outerSumR, innerSumR)), add(ai, add(outerSumI, innerSumI)));
  let mr = add(ar, add(mul(outerSumR, cos72), mul(innerSumR, cos144)));
  let mi = add(ai, add(mul(outerSumI, cos72), mul(innerSumI, cos144)));
  let dr = add(mul(outerDiffR, sin72), mul(innerDiffR, sin144));
  let di = add(mul(outerDiffI, sin72), mul(innerDiffI, sin144));
  inline.always(putTurned(to + run, add(mr, di), sub(mi, dr), table + turn));
  inline.always(putTurned(to + 4 * run, sub(mr, di), add(mi, dr), table + 4 * turn));
  mr = add(ar, add(mul(outerSumR, cos144), mul(innerSumR, cos72)));
  mi = add(ai, add(mul(outerSumI, cos144), mul(innerSumI, cos72)));
  dr = sub(mul(outerDiffR, sin144), mul(innerDiffR, sin72));
  di = sub(mul(outerDiffI, sin144), mul(innerDiffI, sin72));
  inline.always(putTurned(to + 2 * run, add(mr, di), sub(mi, dr), table + 2 * turn));
  inline.always(putTurned(to + 3 * run, sub(mr, di), add(mi, dr), table + 3 * turn));
}

/** Outputs k and k + 4 of `butterfly8`, from the k-th of its even inputs' and its turned odd inputs' transforms. */
function putPair(to: i32, gap: i32, evenR: v128, evenI: v128, oddR: v128, oddI: v128): void {
  put(to, add(evenR, oddR), add(evenI, oddI));
  put(to + 4 * gap, sub(evenR, oddR), sub(evenI, oddI));
}

/** Only for the last pass, whose twiddles are all 1. */
function butterfly8(from: i32, gap: i32, to: i32): void {
  const root = f32x4.splat(f32(Math.SQRT1_2));
  const s0r = add(v128.load(from), v128.load(from + 4 * gap));
  const s0i = add(v128.load(from, 16), v128.load(from + 4 * gap, 16));
  const d0r = sub(v128.load(from), v128.load(from + 4 * gap));
  const d0i = sub(v128.load(from, 16), v128.load(from + 4 * gap, 16));
  const s1r = add(v128.load(from + gap), v128.load(from + 5 * gap));
  const s1i = add(v128.load(from + gap, 16), v128.load(from + 5 * gap, 16));
  const d1r = sub(v128.load(from + gap), v128.load(from + 5 * gap));
  const d1i = sub(v128.load(from + gap, 16), v128.load(from + 5 * gap, 16));
  const s2r = add(v128.load(from + 2 * gap), v128.load(from + 6 * gap));
  const s2i = add(v128.load(from + 2 * gap, 16), v128.load(from + 6 * gap, 16));
  const d2r = sub(v128.load(from + 2 * gap), v128.load(from + 6 * gap));
  const d2i = sub(v128.load(from + 2 * gap, 16), v128.load(from + 6 * gap, 16));
  const s3r = add(v128.load(from + 3 * gap), v128.load(from + 7 * gap));
  const s3i = add(v128.load(from + 3 * gap, 16), v128.load(from + 7 * gap, 16));
  const d3r = sub(v128.load(from + 3 * gap), v128.load(from + 7 * gap));
  const d3i = sub(v128.load(from + 3 * gap, 16), v128.load(from + 7 * gap, 16));
  inline.always(putPair(to, gap, add(s0r, s2r), add(s0i, s2i), add(s1r, s3r), add(s1i, s3i)));
  inline.always(putPair(to + 2 * gap, gap, sub(s0r, s2r), sub(s0i, s2i), sub(s1i, s3i), sub(s3r, s1r)));
  let r = mul(add(d1r, d3i), root);
  let i = mul(sub(d1i, d3r), root);
  inline.always(putPair(to + gap, gap, add(d0r, d2i), sub(d0i, d2r), add(r, i), sub(i, r)));
  r = mul(sub(d3i, d1r), root);
  i = mul(add(d1i, d3r), root);
  inline.always(putPair(to + 3 * gap, gap, sub(d0r, d2i), add(d0i, d2r), add(r, i), sub(r, i)));
}

function butterfly(radix: i32, from: i32, gap: i32, to: i32, run: i32, table: i32, turn: i32): void {
  if (radix === 4) inline.always(butterfly4(from, gap, to, run, table, turn));
  else if (radix === 2) inline.always(butterfly2(from, gap, to, run, table, turn));
  else if (radix === 3) inline.always(butterfly3(from, gap, to, run, table, turn));
  else inline.always(butterfly5(from, gap, to, run, table, turn));
}

/** Twiddles take 8 bytes where elements take 32. */
function pass(radix: i32, from: i32, to: i32, gap: i32, run: i32, table: i32): void {
  if (run === ELEMENT) {
    for (let at = 0; at < gap; at += ELEMENT)
      inline.always(butterfly(radix, from + at, gap, to + at * radix, ELEMENT, table, at >> 2));
    return;
  }
  for (let first = 0; first < gap; first += run) {
    let out = to + first * radix;
    for (let at = from + first, end = at + run; at < end; at += ELEMENT, out += ELEMENT)
      inline.always(butterfly(radix, at, gap, out, run, table, first >> 2));
  }
}

/**
 * The forward transform of `line`, in place. It overwrites `spare`. Swapping real and imaginary parts before and after
 * gives the unscaled inverse.
 */
export function transformLine(line: i32, spare: i32, length: i32, table: i32): void {
  const bytes = length * ELEMENT;
  let from = line;
  for (let run = ELEMENT, left = length; left > 1; ) {
    const radix: i32 = left % 5 === 0 ? 5 : left % 3 === 0 ? 3 : left === 8 || left === 2 ? left : 4;
    left /= radix;
    // The last pass writes each butterfly where it read it.
    const to = left === 1 || from === spare ? line : spare;
    if (radix === 4) inline.always(pass(4, from, to, bytes / 4, run, table));
    else if (radix === 2) inline.always(pass(2, from, to, bytes / 2, run, table));
    else if (radix === 3) inline.always(pass(3, from, to, bytes / 3, run, table));
    else if (radix === 5) inline.always(pass(5, from, to, bytes / 5, run, table));
    else for (let at = 0; at < run; at += ELEMENT) inline.always(butterfly8(from + at, run, to + at));
    run *= radix;
    from = to;
  }
}
