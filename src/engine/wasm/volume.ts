import { LEAST_SHARE_OF_X } from "../../solver/problem.js";
import { kernels, type Plane } from "./memory.js";

interface VolumeKernels {
  proportionalSteps(
    y: number,
    x: number,
    leastShare: number,
    factors: number,
    count: number,
    steps: number,
  ): void;
  addNeighbourMean(
    below: number,
    plane: number,
    above: number,
    width: number,
    height: number,
    lateral: number,
    axial: number,
    base: number,
    out: number,
  ): void;
  relativeCurvature(
    x: number,
    means: number,
    count: number,
    weight: number,
    floor: number,
    factors: number,
    gradient: number,
  ): number;
}

const wasm = (): VolumeKernels => kernels<VolumeKernels>();

/** Keeps y positive, and writes steps = factors · y. */
export function proportionalSteps(y: Plane, x: Plane, factors: Plane, steps: Plane): void {
  wasm().proportionalSteps(y.offset, x.offset, LEAST_SHARE_OF_X, factors.offset, y.length, steps.offset);
}

/** out = base + the mean of each voxel's six neighbours, of which the two along the depth have `axialShare`. */
export function neighbourMean(
  [below, plane, above]: Plane[],
  axialShare: number,
  out: Plane,
  base?: Plane,
): void {
  wasm().addNeighbourMean(
    below.offset,
    plane.offset,
    above.offset,
    plane.width,
    plane.height,
    (1 - axialShare) / 4,
    axialShare / 2,
    base?.offset ?? 0,
    out.offset,
  );
}

/** weight · Σ (x − mean)² / (x + mean + floor). Its slope by x is added to `gradient`; that by `means` replaces them. */
export function relativeCurvature(
  x: Plane,
  means: Plane,
  weight: number,
  floor: number,
  gradient: Plane,
  factors?: Plane,
): number {
  return wasm().relativeCurvature(
    x.offset,
    means.offset,
    x.length,
    weight,
    floor,
    factors?.offset ?? 0,
    gradient.offset,
  );
}
