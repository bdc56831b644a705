// Bindings of assembly/volume, which gives each formula.
import { LEAST_SHARE_OF_X } from "../../solver/problem.js";
import { planeOf, type Volume } from "../volume/volume.js";
import { callKernel } from "./call.js";
import { Fft, fftSize } from "./fft.js";
import { allocateBytes, Plane } from "./memory.js";

/** Keeps y positive, and writes steps = factors · y. */
export function proportionalSteps(y: Plane, x: Plane, factors: Plane, steps: Plane): void {
  callKernel("proportionalSteps", y, x, LEAST_SHARE_OF_X, factors, y.length, steps);
}

/** out = base + the mean of each voxel's six neighbours in three `planes`. The two along the depth have `axialShare`. */
export function neighbourMean(planes: Plane[], axialShare: number, out: Plane, base?: Plane): void {
  const [lateral, axial] = [(1 - axialShare) / 4, axialShare / 2];
  callKernel("addNeighbourMean", ...planes, out.width, out.height, lateral, axial, base ?? 0, out);
}

/** weight · Σ (x − mean)² / (x + mean + floor). Its slope by x is added to `gradient`; that by `means` replaces them. */
export function relativeCurvature(
  x: Plane,
  means: Plane,
  { weight, floor }: { weight: number; floor: number },
  gradient: Plane,
  factors?: Plane,
): number {
  return callKernel("relativeCurvature", x, means, x.length, weight, floor, factors ?? 0, gradient);
}

/** The smallest length of at least `planes` that the depth's transform takes. Even ones have its quick passes. */
export const depthSize = (planes: number): number => (planes > 1 ? fftSize(4 * planes) / 4 : 1);

/** The unknowns of a block, which reach past its samples. */
export interface Domain {
  width: number;
  height: number;
  depth: number;
  /** The planes that lie before the first observed one, and after the last. */
  margin: number;
  /** Of the depth's transform. */
  length: number;
  /** The PSF's planes that count, on each side of its middle one. */
  reach: number;
}

/** For each plane: the nine lines that the kernel works on at once, of 32 bytes an element, and a twiddle. */
const PLAN_BYTES = { lines: 9 * 32, twiddle: 8 };

/** Circular convolution in three dimensions, or its adjoint. Planes past the input's are zeros, and cost nothing. */
export function volumeFilter(kernel: Volume, { width, height, length, reach, margin }: Domain) {
  const fft = new Fft(width, height);
  const plan = allocateBytes((PLAN_BYTES.lines + PLAN_BYTES.twiddle) * length);
  callKernel("fftTwiddles", plan + PLAN_BYTES.lines * length, length);
  // Blocks are evenly spaced, and their guards keep that spacing off the cache's powers of two.
  const spectra = Array.from({ length }, () => fft.allocateSpectrum());
  const [first, second = first] = spectra;
  const layout = [plan, length, first, 4 * first.length, second.offset - first.offset];
  const response = new Plane(first.length, length);
  for (let distance = -reach; distance <= reach; distance++) {
    const data = planeOf(kernel, (kernel.depth >> 1) + distance);
    if (data.length > 0)
      fft.response({ ...kernel, data }, spectra[(distance - margin + 2 * length) % length]);
  }
  callKernel("transformDepth", ...layout, response);
  return (planes: readonly Plane[], out: readonly Plane[], isAdjoint: boolean): void => {
    for (const [z, plane] of planes.entries()) fft.forward(plane, spectra[z]);
    callKernel("filterDepth", ...layout, planes.length, out.length, response, Number(isAdjoint));
    for (const [z, plane] of out.entries()) fft.inverse(spectra[z], plane);
  };
}
