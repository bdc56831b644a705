// Bindings of assembly/network/curves.ts, which gives each formula.
import { callKernel } from "./call.js";
import type { Plane } from "./memory.js";

/** Where the tone curve turns from a line into a square root: near black for light, and at white for stored values. */
export function kneeOf(isLight: boolean): number {
  return isLight ? 0.004 : 1;
}

/** In tones: some 1,600 times white. */
const BRIGHTEST = 40;

/** Odd, and 1 at white. In tones a camera's noise is about even. */
export function toTones(values: Plane, knee: number, out: Plane): void {
  callKernel("toTones", values, knee, out.length, out);
}

export function fromTones(tones: Plane, knee: number, out: Plane): void {
  callKernel("fromTones", tones, knee, BRIGHTEST, out.length, out);
}

/** From 0 to twice the gain. */
export function squash(values: Plane, shift: number, gain: number, out: Plane): void {
  callKernel("squash", values, shift, gain, out.length, out);
}

export function makePositive(values: Plane, least: number, gain: number, out: Plane): void {
  callKernel("makePositive", values, least, gain, out.length, out);
}

export function squareRoot(values: Plane, out: Plane): void {
  callKernel("squareRoot", values, out.length, out);
}

export function reciprocal(values: Plane, shift: number, out: Plane): void {
  callKernel("reciprocal", values, shift, out.length, out);
}

export function shortfall(observed: Plane, predicted: Plane, clipped: Plane, out: Plane): void {
  callKernel("shortfall", observed, predicted, clipped, out.length, out);
}
