import { kernels, type Plane } from "./memory.js";

interface PointwiseKernels {
  blend(
    a: number,
    x: number,
    b: number,
    y: number,
    constant: number,
    least: number,
    count: number,
    out: number,
  ): void;
  centredQuadratic(change: number, pull: number, weights: number, count: number, gradient: number): number;
  multiply(a: number, b: number, count: number, out: number): void;
  addProduct(a: number, b: number, count: number, sum: number): void;
  dot(a: number, b: number, count: number): number;
  largest(sign: number, x: number, count: number): number;
  lightAboveClipped(
    estimate: number,
    observed: number,
    weights: number,
    count: number,
    margin: number,
  ): number;
  markFree(blurred: number, observed: number, weights: number, count: number, free: number): void;
  toOpponent(planes: number, count: number, lift: number): void;
  fromOpponent(planes: number, count: number, lift: number): void;
  gaussianFidelity(blurred: number, observed: number, weights: number, count: number): number;
  poissonFidelity(
    blurred: number,
    observed: number,
    weights: number,
    count: number,
    shift: number,
    scale: number,
  ): number;
}

const wasm = (): PointwiseKernels => kernels<PointwiseKernels>();

/** out = a · x + b · y */
export function blend(a: number, x: Plane, b: number, y: Plane, out: Plane): void {
  wasm().blend(a, x.offset, b, y.offset, 0, -Infinity, out.length, out.offset);
}

/** out = a · x + constant */
export function affine(a: number, x: Plane, constant: number, out: Plane): void {
  wasm().blend(a, x.offset, 0, x.offset, constant, -Infinity, out.length, out.offset);
}

/** Given H·change in `gradient`, returns ½ change·(H + weights)·change − pull·change, and leaves its gradient there. */
export function centredQuadratic(change: Plane, pull: Plane, weights: Plane, gradient: Plane): number {
  return wasm().centredQuadratic(change.offset, pull.offset, weights.offset, change.length, gradient.offset);
}

export function multiply(a: Plane, b: Plane, out: Plane): void {
  wasm().multiply(a.offset, b.offset, out.length, out.offset);
}

/** sum += a · b */
export function addProduct(a: Plane, b: Plane, sum: Plane): void {
  wasm().addProduct(a.offset, b.offset, sum.length, sum.offset);
}

export function dot(a: Plane, b: Plane): number {
  return wasm().dot(a.offset, b.offset, a.length);
}

export function highest(plane: Plane): number {
  return wasm().largest(1, plane.offset, plane.length);
}

export function lowest(plane: Plane): number {
  return -wasm().largest(-1, plane.offset, plane.length);
}

export function lightAboveClipped(estimate: Plane, observed: Plane, weights: Plane, margin: number): number {
  return wasm().lightAboveClipped(estimate.offset, observed.offset, weights.offset, estimate.length, margin);
}

export function markFree(blurred: Plane, observed: Plane, weights: Plane, free: Plane): void {
  wasm().markFree(blurred.offset, observed.offset, weights.offset, blurred.length, free.offset);
}

export function raiseTo(least: number, plane: Plane): void {
  wasm().blend(1, plane.offset, 0, plane.offset, 0, least, plane.length, plane.offset);
}

/** Turns a stack of R, G and B into luma and two chromas, by a rotation, and adds `lift` to the chromas. */
export function toOpponent(stack: Plane, lift: number): void {
  wasm().toOpponent(stack.offset, stack.length / 3, lift);
}

export function fromOpponent(stack: Plane, lift: number): void {
  wasm().fromOpponent(stack.offset, stack.length / 3, lift);
}

export function addConstant(constant: number, plane: Plane): void {
  wasm().blend(1, plane.offset, 0, plane.offset, constant, -Infinity, plane.length, plane.offset);
}

export function gaussianMisfit(blurred: Plane, observed: Plane, weights: Plane): number {
  return wasm().gaussianFidelity(blurred.offset, observed.offset, weights.offset, blurred.length);
}

export function poissonMisfit(
  blurred: Plane,
  observed: Plane,
  weights: Plane,
  shift: number,
  scale: number,
): number {
  return wasm().poissonFidelity(
    blurred.offset,
    observed.offset,
    weights.offset,
    blurred.length,
    shift,
    scale,
  );
}
