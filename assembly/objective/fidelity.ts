// How far a blurred estimate is from the observed samples. Each kernel returns the value, and replaces
// `blurred` with the gradient. A weight of 0 marks an unobserved sample, and a negative weight a clipped one.
// Counts are multiples of 4.
import { add, mul, SUM_RUN, sub, sumLanes } from "../lanes";

/** A clipped sample says only "at least this bright": an estimate above it is no error. */
function excess(blurred: v128, observed: v128, weight: v128): v128 {
  const difference = sub(blurred, observed);
  return v128.andnot(
    difference,
    v128.and(f32x4.lt(weight, f32x4.splat(0)), f32x4.gt(difference, f32x4.splat(0))),
  );
}

/** ½ Σ |weight| · excess² */
export function gaussianFidelity(blurred: i32, observed: i32, weights: i32, count: i32): f64 {
  let total: f64 = 0;
  for (let first = 0; first < 4 * count; first += SUM_RUN) {
    const end = min(4 * count, first + SUM_RUN);
    let sum = f32x4.splat(0);
    for (let at = first; at < end; at += 16) {
      const weight = v128.load(weights + at);
      const error = inline.always(excess(v128.load(blurred + at), v128.load(observed + at), weight));
      const slope = mul(error, f32x4.abs(weight));
      v128.store(blurred + at, slope);
      sum = add(sum, mul(slope, error));
    }
    total += sumLanes(sum);
  }
  return total / 2;
}

/** r − 1 − log r, for r > 0. Near 1 it is summed as a series, since the direct form cancels there. */
function deviance(r: v128): v128 {
  const one = f32x4.splat(1);
  // r = 2^exponent · m with m in [√½, √2), and log m = 2 atanh(s).
  const exponent = i32x4.shr_s(i32x4.sub(r, i32x4.splat(0x3f3504f3)), 23);
  const m = i32x4.sub(r, i32x4.shl(exponent, 23));
  const s = f32x4.div(sub(m, one), add(m, one));
  const s2 = mul(s, s);
  const tail = mul(
    s2,
    add(f32x4.splat(2.0 / 3), mul(s2, add(f32x4.splat(2.0 / 5), mul(s2, f32x4.splat(2.0 / 7))))),
  );
  const whole = sub(sub(r, m), mul(f32x4.convert_i32x4_s(exponent), f32x4.splat(f32(Math.LN2))));
  return add(whole, mul(s, sub(sub(m, one), tail)));
}

/**
 * scale · Σ |weight| · (u − y − y log(u / y)): the Poisson deviance of u = y + excess from y = max(observed, 0) + shift.
 * Below the knee u = √(shift · y) it goes on as a parabola, so that it is defined everywhere and its curvature
 * y / u² never exceeds 1 / shift.
 */
export function poissonFidelity(
  blurred: i32,
  observed: i32,
  weights: i32,
  count: i32,
  shift: f32,
  scale: f32,
): f64 {
  const scales = f32x4.splat(scale);
  const shifts = f32x4.splat(shift);
  const curvature = f32x4.splat(1 / shift);
  let total: f64 = 0;
  for (let first = 0; first < 4 * count; first += SUM_RUN) {
    const end = min(4 * count, first + SUM_RUN);
    let sum = f32x4.splat(0);
    for (let at = first; at < end; at += 16) {
      const sample = v128.load(observed + at);
      const signed = v128.load(weights + at);
      const y = f32x4.pmax(add(sample, shifts), shifts);
      const u = add(y, inline.always(excess(v128.load(blurred + at), sample, signed)));
      const knee = f32x4.pmax(u, f32x4.sqrt(mul(shifts, y)));
      const under = sub(u, knee);
      const slope = f32x4.div(sub(knee, y), knee);
      const bend = mul(under, curvature);
      const value = add(
        mul(y, inline.always(deviance(f32x4.div(knee, y)))),
        mul(under, add(slope, mul(bend, f32x4.splat(0.5)))),
      );
      const weight = mul(f32x4.abs(signed), scales);
      v128.store(blurred + at, mul(add(slope, bend), weight));
      sum = add(sum, mul(value, weight));
    }
    total += sumLanes(sum);
  }
  return total;
}

/** The sum of what `estimate` holds beyond `margin` above the clipped samples. */
export function lightAboveClipped(estimate: i32, observed: i32, weights: i32, count: i32, margin: f32): f64 {
  const zero = f32x4.splat(0);
  let sum = zero;
  for (let at = 0; at < 4 * count; at += 16) {
    const above = sub(sub(v128.load(estimate + at), v128.load(observed + at)), f32x4.splat(margin));
    sum = add(sum, v128.and(f32x4.pmax(above, zero), f32x4.lt(v128.load(weights + at), zero)));
  }
  return sumLanes(sum);
}

/** Writes 1 where the fidelity does not hold `blurred` (unobserved, or clipped and bright enough), else 0. */
export function markFree(blurred: i32, observed: i32, weights: i32, count: i32, free: i32): void {
  const zero = f32x4.splat(0);
  for (let at = 0; at < 4 * count; at += 16) {
    const weight = v128.load(weights + at);
    const slack = v128.and(
      f32x4.lt(weight, zero),
      f32x4.ge(v128.load(blurred + at), v128.load(observed + at)),
    );
    v128.store(free + at, v128.and(v128.or(f32x4.eq(weight, zero), slack), f32x4.splat(1)));
  }
}
