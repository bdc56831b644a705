// Bindings of assembly/network/search.ts, which gives each formula.
import type { Size } from "../image.js";
import { callKernel } from "./call.js";
import { Plane, scoped } from "./memory.js";

/** From tones to the values in which the blur is linear. */
export function curve(tones: Plane, curvature: number, out: Plane): void {
  callKernel("curve", tones, curvature, out.length, out);
}

export function uncurve(values: Plane, curvature: number, out: Plane): void {
  callKernel("uncurve", values, curvature, out.length, out);
}

/** A square root that keeps the sign and is straight near 0, of `gain` times the values. */
export function compress(gain: number, values: Plane, out: Plane): void {
  callKernel("compress", values, gain, out.length, out);
}

export function clampTo(least: number, most: number, plane: Plane): void {
  callKernel("clampTo", plane, least, most, plane.length, plane);
}

/** `out` is a stack of two planes: across, and down. */
export function forwardDifferences(plane: Plane, out: Plane): void {
  callKernel("forwardDifferences", plane, plane.width, plane.height, out);
}

/** The `used` part of a plane at half its size, in a new plane whose width is a multiple of 4. */
export function halve(plane: Plane, used: Size): Plane {
  const out = new Plane(4 * Math.ceil((used.width >> 1) / 4), used.height >> 1);
  scoped(() => {
    const line = new Plane(plane.width + 16);
    callKernel("halvePlane", plane, 4 * plane.width, used.width, used.height, line, out, 4 * out.width);
  });
  return out;
}

/** Rises smoothly over `length` samples from each end of the first `used` of a line. */
function fading(side: number, used: number, length: number): Plane {
  const line = new Plane(side);
  for (let at = 0; at < used; at++) {
    const share = Math.min(1, Math.max(0, (Math.min(at, used - 1 - at) - 1) / length));
    line.samples[at] = share * share * (3 - 2 * share);
  }
  return line;
}

/** Fades the `used` part of a plane out over `length` samples towards its edges, and zeroes the rest. */
export function fadeOut(plane: Plane, used: Size, length: number): void {
  const { width, height } = plane;
  scoped(() =>
    callKernel(
      "applyWindow",
      plane,
      width,
      height,
      fading(width, used.width, length),
      fading(height, used.height, length),
    ),
  );
}
