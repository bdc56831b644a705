// Bindings of the kernels in assembly/objective that work sample by sample.
import { callKernel } from "./call.js";
import type { Plane } from "./memory.js";

/** out = a · x + b · y */
export function blend(a: number, x: Plane, b: number, y: Plane, out: Plane): void {
  callKernel("blend", a, x, b, y, 0, -Infinity, out.length, out);
}

/** out = a · x + constant */
export function affine(a: number, x: Plane, constant: number, out: Plane): void {
  callKernel("blend", a, x, 0, x, constant, -Infinity, out.length, out);
}

/** Given H·change in `gradient`, returns ½ change·(H + weights)·change − pull·change, and leaves its gradient there. */
export function centredQuadratic(change: Plane, pull: Plane, weights: Plane, gradient: Plane): number {
  return callKernel("centredQuadratic", change, pull, weights, change.length, gradient);
}

export function multiply(a: Plane, b: Plane, out: Plane): void {
  callKernel("multiply", a, b, out.length, out);
}

/** sum += a · b */
export function addProduct(a: Plane, b: Plane, sum: Plane): void {
  callKernel("addProduct", a, b, sum.length, sum);
}

export function dot(a: Plane, b: Plane): number {
  return callKernel("dot", a, b, a.length);
}

export function highest(plane: Plane): number {
  return callKernel("largest", 1, plane, plane.length);
}

export function lowest(plane: Plane): number {
  return -callKernel("largest", -1, plane, plane.length);
}

export function lightAboveClipped(estimate: Plane, observed: Plane, weights: Plane, margin: number): number {
  return callKernel("lightAboveClipped", estimate, observed, weights, estimate.length, margin);
}

export function markFree(blurred: Plane, observed: Plane, weights: Plane, free: Plane): void {
  callKernel("markFree", blurred, observed, weights, blurred.length, free);
}

export function raiseTo(least: number, plane: Plane): void {
  callKernel("blend", 1, plane, 0, plane, 0, least, plane.length, plane);
}

/** Turns a stack of R, G and B into luma and two chromas, by a rotation, and adds `lift` to the chromas. */
export function toOpponent(stack: Plane, lift: number): void {
  callKernel("toOpponent", stack, stack.length / 3, lift);
}

export function fromOpponent(stack: Plane, lift: number): void {
  callKernel("fromOpponent", stack, stack.length / 3, lift);
}

export const addConstant = (constant: number, plane: Plane): void => affine(1, plane, constant, plane);

export function gaussianMisfit(blurred: Plane, observed: Plane, weights: Plane): number {
  return callKernel("gaussianFidelity", blurred, observed, weights, blurred.length);
}

export function poissonMisfit(
  blurred: Plane,
  observed: Plane,
  weights: Plane,
  shift: number,
  scale: number,
): number {
  return callKernel("poissonFidelity", blurred, observed, weights, blurred.length, shift, scale);
}
