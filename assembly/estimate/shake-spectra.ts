// The pointwise spectral kernels of the shake estimator. An element is 4 real parts, then 4 imaginary ones.
// A spectrum that is real by nature (a precision, a curvature) uses the real parts only.

import { add, mul, SUM_RUN, sub, sumLanes } from "../lanes";

/** The least divisor: the mean's precision is 0, and so is a PSF's response at its zeros. */
const TINY: f32 = 1e-12;

function power(re: v128, im: v128): v128 {
  return add(mul(re, re), mul(im, im));
}

function powerAt(at: i32): v128 {
  return inline.always(power(v128.load(at), v128.load(at, 16)));
}

function reciprocal(v: v128): v128 {
  return f32x4.div(f32x4.splat(1), f32x4.pmax(v, f32x4.splat(TINY)));
}

function addTo(at: i32, v: v128): void {
  v128.store(at, add(v128.load(at), v));
}

/** out = (conj(K) Y + weight · T) / (|K|² + weight · Q), with T the prior's pull and Q its precision. */
export function solveLatent(
  y: i32,
  k: i32,
  pull: i32,
  precision: i32,
  weight: f32,
  out: i32,
  bytes: i32,
): void {
  const w = f32x4.splat(weight);
  for (let at = 0; at < bytes; at += 32) {
    const kRe = v128.load(k + at);
    const kIm = v128.load(k + at, 16);
    const yRe = v128.load(y + at);
    const yIm = v128.load(y + at, 16);
    const scale = reciprocal(add(power(kRe, kIm), mul(w, v128.load(precision + at))));
    const re = add(add(mul(kRe, yRe), mul(kIm, yIm)), mul(w, v128.load(pull + at)));
    const im = add(sub(mul(kRe, yIm), mul(kIm, yRe)), mul(w, v128.load(pull + at, 16)));
    v128.store(out + at, mul(re, scale));
    v128.store(out + at, mul(im, scale), 16);
  }
}

/** out = noise / (|K|² + noise · Q): the spectrum of the latent picture's posterior covariance. */
export function posteriorSpectrum(k: i32, precision: i32, noise: f32, out: i32, bytes: i32): void {
  const n = f32x4.splat(noise);
  for (let at = 0; at < bytes; at += 32) {
    v128.store(out + at, mul(n, reciprocal(add(powerAt(k + at), mul(n, v128.load(precision + at))))));
    v128.store(out + at, f32x4.splat(0), 16);
  }
}

/** For ½ W |E|² with E = K X − Y, adds the curvature W |X|² and slope W conj(X) E in K, and the misfit W |E|². */
export function addSketchTerms(
  y: i32,
  k: i32,
  x: i32,
  weights: i32,
  curvature: i32,
  slope: i32,
  misfit: i32,
  bytes: i32,
): void {
  for (let at = 0; at < bytes; at += 32) {
    const w = v128.load(weights + at);
    const xRe = v128.load(x + at);
    const xIm = v128.load(x + at, 16);
    const kRe = v128.load(k + at);
    const kIm = v128.load(k + at, 16);
    const eRe = sub(sub(mul(kRe, xRe), mul(kIm, xIm)), v128.load(y + at));
    const eIm = sub(add(mul(kRe, xIm), mul(kIm, xRe)), v128.load(y + at, 16));
    addTo(curvature + at, mul(w, power(xRe, xIm)));
    addTo(slope + at, mul(w, add(mul(xRe, eRe), mul(xIm, eIm))));
    addTo(slope + at + 16, mul(w, sub(mul(xRe, eIm), mul(xIm, eRe))));
    addTo(misfit + at, mul(w, power(eRe, eIm)));
  }
}

/** Multiplies the curvature and the slope by floor / (max(misfit, 0) + floor). */
export function discountMisfit(misfit: i32, floor: f32, curvature: i32, slope: i32, bytes: i32): void {
  const least = f32x4.splat(floor);
  for (let at = 0; at < bytes; at += 32) {
    const weight = mul(least, reciprocal(add(f32x4.pmax(v128.load(misfit + at), f32x4.splat(0)), least)));
    v128.store(curvature + at, mul(weight, v128.load(curvature + at)));
    v128.store(slope + at, mul(weight, v128.load(slope + at)));
    v128.store(slope + at, mul(weight, v128.load(slope + at, 16)), 16);
  }
}

/**
 * The latent picture has mean M = T / Q and power P = 1 / Q, so E = Y − K M has power S = |K|² P + noise.
 * Adds the slope of ½ (|E|² / S + count · log S) with respect to K, and a curvature on the safe side of its own.
 * sums[0] gains Σ |E|² / S² and sums[1] gains Σ count / S: they are equal at the likeliest noise.
 */
export function addLikelihoodTerms(
  y: i32,
  k: i32,
  pull: i32,
  precision: i32,
  noise: f32,
  count: f32,
  curvature: i32,
  slope: i32,
  sums: i32,
  bytes: i32,
): void {
  const n = f32x4.splat(count);
  const floor = f32x4.splat(noise);
  for (let run = 0; run < bytes; run += SUM_RUN) {
    let found = f32x4.splat(0);
    let expected = f32x4.splat(0);
    for (let at = run, end = min(bytes, run + SUM_RUN); at < end; at += 32) {
      const q = v128.load(precision + at);
      const used = f32x4.gt(q, f32x4.splat(0));
      const p = v128.and(reciprocal(q), used);
      const kRe = v128.load(k + at);
      const kIm = v128.load(k + at, 16);
      const mRe = mul(p, v128.load(pull + at));
      const mIm = mul(p, v128.load(pull + at, 16));
      const eRe = sub(v128.load(y + at), sub(mul(kRe, mRe), mul(kIm, mIm)));
      const eIm = sub(v128.load(y + at, 16), add(mul(kRe, mIm), mul(kIm, mRe)));
      const w = v128.and(reciprocal(add(mul(power(kRe, kIm), p), floor)), used);
      const misfit = mul(power(eRe, eIm), w);
      const shrink = mul(p, sub(n, misfit));
      addTo(curvature + at, mul(w, add(power(mRe, mIm), mul(p, add(n, misfit)))));
      addTo(slope + at, mul(w, sub(mul(shrink, kRe), add(mul(mRe, eRe), mul(mIm, eIm)))));
      addTo(slope + at + 16, mul(w, sub(mul(shrink, kIm), sub(mul(mRe, eIm), mul(mIm, eRe)))));
      found = add(found, mul(misfit, w));
      expected = add(expected, mul(n, w));
    }
    store<f64>(sums, load<f64>(sums) + sumLanes(found));
    store<f64>(sums, load<f64>(sums, 8) + sumLanes(expected), 8);
  }
}

/** along = Re(slope · conj(K)) and stiffness = curvature · |K|²: the slope and curvature for a real gain on K. */
export function gainTerms(k: i32, curvature: i32, slope: i32, along: i32, stiffness: i32, bytes: i32): void {
  const zero = f32x4.splat(0);
  for (let at = 0; at < bytes; at += 32) {
    const re = mul(v128.load(slope + at), v128.load(k + at));
    v128.store(along + at, add(re, mul(v128.load(slope + at, 16), v128.load(k + at, 16))));
    v128.store(along + at, zero, 16);
    v128.store(stiffness + at, mul(v128.load(curvature + at), powerAt(k + at)));
    v128.store(stiffness + at, zero, 16);
  }
}

/** slope −= curvature · K · along / stiffness */
export function removeGain(k: i32, curvature: i32, along: i32, stiffness: i32, slope: i32, bytes: i32): void {
  for (let at = 0; at < bytes; at += 32) {
    const gain = mul(v128.load(along + at), reciprocal(v128.load(stiffness + at)));
    const pull = f32x4.neg(mul(gain, v128.load(curvature + at)));
    addTo(slope + at, mul(pull, v128.load(k + at)));
    addTo(slope + at + 16, mul(pull, v128.load(k + at, 16)));
  }
}

/** The largest real part. */
export function spectrumPeak(spectrum: i32, bytes: i32): f32 {
  let peak = f32x4.splat(0);
  for (let at = 0; at < bytes; at += 32) peak = f32x4.pmax(peak, v128.load(spectrum + at));
  peak = f32x4.pmax(peak, v128.shuffle<f32>(peak, peak, 2, 3, 0, 1));
  return max(f32x4.extract_lane(peak, 0), f32x4.extract_lane(peak, 1));
}
