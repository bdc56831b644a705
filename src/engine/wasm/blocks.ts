// Bindings of assembly/estimate/blocks.ts. A block is a square as high as its `band`, from the column `left` on.
import { callKernel } from "./call.js";
import { allocateBytes, kernels, Plane, Sums, scoped } from "./memory.js";

export interface BlockSlopes {
  meanSquare: number;
  /** The brightest sample less the darkest. */
  range: number;
}

/** The band's height is 1 over a multiple of 4. NaN samples are passed over. */
export function blockSlopes(band: Plane, left: number): BlockSlopes {
  return scoped(() => {
    const out = new Plane(2);
    callKernel("blockSlopes", band.offset + 4 * left, 4 * band.width, band.height - 1, out);
    return { meanSquare: out.samples[0], range: out.samples[1] };
  });
}

export const blockMean = (band: Plane, left: number): number =>
  callKernel("blockMean", band.offset + 4 * left, 4 * band.width, band.height);

/** The root-mean-square distance from the best plane. */
export const blockRoughness = (band: Plane, left: number): number =>
  callKernel("blockRoughness", band.offset + 4 * left, 4 * band.width, band.height);

/** So many samples, this far apart. */
export type Axis = [count: number, step: number];

/** For each place in JPEG's blocks, the sum of the third differences `along` some `lines`, each up to `largest`. */
export function blockSteps(samples: Uint8Array, along: Axis, lines: Axis, largest: number): number[] {
  return scoped(() => {
    const [copy, sums] = [allocateBytes(samples.length), new Sums(8)];
    new Uint8Array(kernels().memory.buffer).set(samples, copy);
    callKernel("addBlockSteps", copy, ...along, ...lines, largest, sums);
    return [...sums.values];
  });
}
