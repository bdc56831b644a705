// A tile at half its width and height. Solving that first, at a quarter of the cost, moves the haze back to where it
// came from, which is most of what the solver's steps are spent on.
import { reducePsf } from "../../psf/reduction.js";
import { around, placeOf } from "../../psf/volume/shape.js";
import { emptyVolume, planeOf, triple, type Volume } from "../../volume/volume.js";
import type { Plane } from "../../wasm/memory.js";
import type { StackRecipe } from "./plan-stack.js";

/** The voxels that make one coarse voxel. */
const BINNED = 4;

export function coarsePsf(psf: Volume): Volume {
  const planes = Array.from({ length: psf.depth }, (_, z) =>
    reducePsf({ ...psf, data: new Float64Array(planeOf(psf, z)) }, 2),
  );
  const out = emptyVolume([planes[0].width, planes[0].height, psf.depth]);
  for (const [z, { data }] of planes.entries()) planeOf(out, z).set(data);
  return out;
}

export function coarseRecipe({ psf, camera, prior, lateralMargin, ...same }: StackRecipe): StackRecipe {
  // A bend across coarse voxels is four times as large, and a point in them has twice the signal-to-noise ratio.
  const bend = (1 - prior.axialShare) / BINNED + prior.axialShare;
  const { gain, shift, mean } = camera;
  const weight = (prior.weight * bend ** 2) / Math.sqrt(BINNED);
  return {
    ...same,
    psf: coarsePsf(psf),
    camera: { ...camera, gain: gain / BINNED, shift: BINNED * shift, mean: BINNED * mean },
    prior: { weight, floor: BINNED * prior.floor, axialShare: prior.axialShare / bend },
    lateralMargin: lateralMargin / 2,
  };
}

/** The core of a PSF reaches so many of its widths along x, y and z. A smaller one is quicker, but loses in dim stacks. */
const CORE_WIDTHS = [7, 7, 2.5];
/** In reaches of the core, which has faded by half of this. */
const CORE_MARGIN = 1.5;

/**
 * The recipe for the PSF's core alone, and the rest of the PSF. A widefield's core holds about a seventh of the light, so
 * the solver's steps are seven times as long, and it needs smaller margins.
 */
export function coreAndHaze(whole: StackRecipe): { recipe: StackRecipe; haze: Volume } {
  const { psf, widths } = whole;
  const middle = [psf.width >> 1, psf.height >> 1, psf.depth >> 1];
  const ends = triple((axis) => Math.ceil(CORE_WIDTHS[axis] * widths[axis]));
  const reach = triple((axis) => Math.min(middle[axis], ends[axis] - 1));
  const core = around(psf, middle, reach);
  const haze = { ...psf, data: psf.data.slice() };
  for (let at = 0; at < core.data.length; at++) {
    const place = placeOf(core, at);
    // An abrupt cut would leave the haze fine detail, which coarse voxels cannot hold.
    for (const axis of [0, 1, 2]) core.data[at] *= (1 - ((place[axis] - reach[axis]) / ends[axis]) ** 4) ** 2;
    const [x, y, z] = triple((axis) => middle[axis] - reach[axis] + place[axis]);
    haze.data[(z * psf.height + y) * psf.width + x] -= core.data[at];
  }
  const lateralMargin = Math.min(whole.lateralMargin, Math.ceil(CORE_MARGIN * Math.max(reach[0], reach[1])));
  const axialMargin = Math.min(whole.axialMargin, reach[2]);
  return { recipe: { ...whole, psf: core, lateralMargin, axialMargin }, haze };
}

/** Fills the planes of `fine` with the photons of `coarse`, bilinearly. Each wraps round, and shares its margin between its two ends. */
export function spreadOut(coarse: readonly Plane[], seen: Volume, fine: readonly Plane[]): void {
  const [across, down] = (["width", "height"] as const).map((key) =>
    Float32Array.from({ length: fine[0][key] }, (_, at) => {
      const [length, own] = [fine[0][key], coarse[0][key]];
      const place = at < (seen[key] + length) / 2 ? at / 2 : own - (length - at) / 2;
      return (place - 0.25 + own) % own;
    }),
  );
  const { width, height } = coarse[0];
  const line = new Float32Array(width + 1);
  for (const [z, { samples }] of fine.entries()) {
    const from = coarse[z].samples;
    for (let y = 0, to = 0; y < down.length; y++) {
      const [row, v] = [Math.floor(down[y]), down[y] % 1];
      const [upper, lower] = [row * width, ((row + 1) % height) * width];
      for (let x = 0; x < width; x++) line[x] = ((1 - v) * from[upper + x] + v * from[lower + x]) / BINNED;
      line[width] = line[0];
      for (let x = 0; x < across.length; x++) {
        const column = across[x] | 0;
        samples[to++] = line[column] + (across[x] - column) * (line[column + 1] - line[column]);
      }
    }
  }
}
