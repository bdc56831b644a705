// A tile at half its width and height. Solving that first, at a quarter of the cost, moves the haze back to where it
// came from, which is most of what the solver's steps are spent on.
import { reducePsf } from "../../psf/reduction.js";
import { emptyVolume, planeOf, type Volume } from "../../volume/volume.js";
import type { Plane } from "../../wasm/memory.js";
import type { StackRecipe } from "./plan-stack.js";

/** The voxels that make one coarse voxel. */
const BINNED = 4;

/** The means of 2×2 samples. One that is missing, or clipped, makes the mean missing. */
export function coarseSamples({ width, height, depth, data }: Volume, ceiling: number): Volume {
  const out = emptyVolume([width >> 1, height >> 1, depth]);
  for (let z = 0, to = 0; z < depth; z++) {
    for (let y = 0; y < out.height; y++) {
      for (let x = 0, at = (z * height + 2 * y) * width; x < out.width; x++, at += 2) {
        const isClipped = Math.max(data[at], data[at + 1], data[at + width], data[at + width + 1]) >= ceiling;
        const mean = (data[at] + data[at + 1] + data[at + width] + data[at + width + 1]) / BINNED;
        out.data[to++] = isClipped ? Number.NaN : mean;
      }
    }
  }
  return out;
}

function coarsePsf(psf: Volume): Volume {
  const planes = Array.from({ length: psf.depth }, (_, z) =>
    reducePsf({ ...psf, data: Float64Array.from(planeOf(psf, z)) }, 2),
  );
  const out = emptyVolume([planes[0].width, planes[0].height, psf.depth]);
  for (const [z, { data }] of planes.entries()) planeOf(out, z).set(data);
  return out;
}

export function coarseRecipe({ psf, camera, prior, lateralMargin, ...same }: StackRecipe): StackRecipe {
  // A bend across coarse voxels is four times as large, and a point in them has twice the signal-to-noise ratio.
  const bend = (1 - prior.axialShare) / BINNED + prior.axialShare;
  return {
    ...same,
    psf: coarsePsf(psf),
    camera: {
      ...camera,
      gain: camera.gain / BINNED,
      shift: BINNED * camera.shift,
      mean: BINNED * camera.mean,
    },
    prior: {
      weight: (prior.weight * bend ** 2) / Math.sqrt(BINNED),
      floor: BINNED * prior.floor,
      axialShare: prior.axialShare / bend,
    },
    lateralMargin: lateralMargin / 2,
  };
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
