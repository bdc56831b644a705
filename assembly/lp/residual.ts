// Vectors are padded with zeros to an even length, so the paired loops need no tail.
import { sumLanes } from "./lanes";

/** residuals[equations[k]] += sign · slacks[k] */
export function addSlacks(count: usize, equations: usize, sign: f64, slacks: usize, residuals: usize): void {
  for (let k: usize = 0; k < count; k++) {
    const at = residuals + ((<usize>load<u32>(equations + (k << 2))) << 3);
    store<f64>(at, load<f64>(at) + sign * load<f64>(slacks + (k << 3)));
  }
}

/** slacks[k] = sign · residuals[equations[k]], the adjoint of addSlacks. */
export function gatherSlacks(
  count: usize,
  equations: usize,
  sign: f64,
  slacks: usize,
  residuals: usize,
): void {
  for (let k: usize = 0; k < count; k++) {
    const at = residuals + ((<usize>load<u32>(equations + (k << 2))) << 3);
    store<f64>(slacks + (k << 3), sign * load<f64>(at));
  }
}

/** Replaces each left side by weight · (left − right), and returns Σ weight · (left − right)². */
export function weighResiduals(count: usize, left: usize, right: usize, weights: usize): f64 {
  let sum = f64x2.splat(0);
  for (let at: usize = 0; at < count << 3; at += 16) {
    const residual = f64x2.sub(v128.load(left + at), v128.load(right + at));
    const weighted = f64x2.mul(residual, v128.load(weights + at));
    v128.store(left + at, weighted);
    sum = f64x2.add(sum, f64x2.mul(residual, weighted));
  }
  return sumLanes(sum);
}

export function dot(count: usize, a: usize, b: usize): f64 {
  let sum = f64x2.splat(0);
  for (let at: usize = 0; at < count << 3; at += 16) {
    sum = f64x2.add(sum, f64x2.mul(v128.load(a + at), v128.load(b + at)));
  }
  return sumLanes(sum);
}

/** target += factor · source */
export function addScaled(count: usize, factor: f64, source: usize, target: usize): void {
  const factors = f64x2.splat(factor);
  for (let at: usize = 0; at < count << 3; at += 16) {
    v128.store(target + at, f64x2.add(v128.load(target + at), f64x2.mul(factors, v128.load(source + at))));
  }
}
