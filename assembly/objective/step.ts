// The solver's two operations on a vector: the fused step, and the barrier's value.
import { add, lanesBefore, mul, SUM_RUN, sub, sumLanes } from "../lanes";

/** Keeps iterates normal numbers: a denormal is slow, and zero is outside the barrier's domain. */
const SMALLEST: f32 = 1e-18;

/**
 * The gradient step, the barrier's prox and the momentum. Writes the move's three f64 sums to `sums`. Unless `scales`
 * is 0, it holds a factor for each unknown's step, and the move is measured in the metric of their inverses.
 */
export function proxStep(
  x: i32,
  y: i32,
  gradient: i32,
  next: i32,
  nextY: i32,
  count: i32,
  scales: i32,
  stepLength: f32,
  t: f32,
  momentum: f32,
  sums: i32,
): void {
  const bytes = 4 * count;
  const zero = f32x4.splat(0);
  const half = f32x4.splat(0.5);
  const smallest = f32x4.splat(SMALLEST);
  const lengths = f32x4.splat(stepLength);
  const momenta = f32x4.splat(momentum);
  let squaredLength: f64 = 0;
  let slope: f64 = 0;
  let overshoot: f64 = 0;
  for (let first = 0; first < bytes; first += SUM_RUN) {
    let squares = zero;
    let slopes = zero;
    let alignments = zero;
    const end = min(bytes, first + SUM_RUN);
    for (let at = first; at < end; at += 16) {
      const from = v128.load(y + at);
      const g = v128.load(gradient + at);
      const scale = scales === 0 ? f32x4.splat(1) : f32x4.pmax(v128.load(scales + at), smallest);
      const ts = mul(scale, f32x4.splat(t));
      const halfV = mul(sub(from, mul(mul(g, scale), lengths)), half);
      // For v < 0 the textbook form cancels; t / m is the same root without the subtraction.
      const m = add(f32x4.abs(halfV), f32x4.sqrt(add(mul(halfV, halfV), ts)));
      let to = f32x4.pmax(v128.bitselect(f32x4.div(ts, m), m, f32x4.lt(halfV, zero)), smallest);
      let move = sub(to, from);
      if (at + 16 > bytes) {
        to = v128.and(to, lanesBefore(at, bytes));
        move = v128.and(move, lanesBefore(at, bytes));
      }
      const advance = sub(to, v128.load(x + at));
      v128.store(next + at, to);
      v128.store(nextY + at, add(to, mul(advance, momenta)));
      const weighted = scales === 0 ? move : f32x4.div(move, scale);
      squares = add(squares, mul(weighted, move));
      slopes = add(slopes, mul(move, g));
      alignments = add(alignments, mul(weighted, advance));
    }
    squaredLength += sumLanes(squares);
    slope += sumLanes(slopes);
    overshoot -= sumLanes(alignments);
  }
  store<f64>(sums, squaredLength);
  store<f64>(sums, slope, 8);
  store<f64>(sums, overshoot, 16);
}

/** Σ log x with one logarithm per 256 values: exponents add, and 64 mantissas in [1, 2) multiply safely. */
export function sumLog(x: i32, count: i32): f64 {
  const bytes = 4 * count;
  const one = f32x4.splat(1);
  const mantissaBits = i32x4.splat(0x7fffff);
  let total: f64 = 0;
  for (let first = 0; first < bytes; first += 1024) {
    let mantissas = one;
    let exponents = i32x4.splat(0);
    const end = min(bytes, first + 1024);
    for (let at = first; at < end; at += 16) {
      const value = v128.bitselect(v128.load(x + at), one, lanesBefore(at, bytes));
      exponents = i32x4.add(exponents, i32x4.sub(i32x4.shr_u(value, 23), i32x4.splat(127)));
      mantissas = mul(mantissas, v128.or(v128.and(value, mantissaBits), one));
    }
    const product =
      f64(f32x4.extract_lane(mantissas, 0)) *
      f64(f32x4.extract_lane(mantissas, 1)) *
      f64(f32x4.extract_lane(mantissas, 2)) *
      f64(f32x4.extract_lane(mantissas, 3));
    total += Math.log(product) + Math.LN2 * sumLanes(f32x4.convert_i32x4_s(exponents));
  }
  return total;
}
