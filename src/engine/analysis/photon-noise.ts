import { colourChannels, fullScale, type RawImage, type Size } from "../image.js";
import { sum } from "../statistics.js";
import { scoped } from "../wasm/memory.js";
import { type Camera, meanNoise, sampleBlocks, shiftOf } from "./camera.js";
import type { Levels } from "./levels.js";
import { spreadPatches } from "./noise/patches.js";
import type { Noise, PhotonNoise } from "./noise-model.js";
import type { PlaneReader } from "./read-planes.js";

/** Whole blocks of 3×3. */
const PATCH_SIDE = 63;
const SHIFT = {
  /** The solver's step shrinks with the shift, so it is at least this share of the mean brightness. */
  least: 0.25,
  /** Past this many times the mean brightness the noise is as good as uniform. */
  most: 50,
};

/** How the noise grows with brightness, in the reader's units: a camera's fit, on patches of the picture. */
export function estimatePhotonNoise(read: PlaneReader, picture: Size): PhotonNoise | undefined {
  const side = Math.min(PATCH_SIDE, picture.width, picture.height);
  const patches = spreadPatches(picture, side).map((region) =>
    scoped(() => {
      const { values, weights } = read(region);
      const known = weights.samples;
      const data = values.samples.map((value, at) => (known[at] === 1 ? value : Number.NaN));
      const plane = { width: side, height: values.height, channels: 1 as const, data };
      return sampleBlocks({ planes: [plane], colour: 0 });
    }),
  );
  const [means, middles, squares] = (["means", "middles", "squares"] as const).map((key) =>
    patches.flatMap((patch) => patch[key]),
  );
  const level = sum(means.map((mean) => Math.max(0, mean))) / means.length;
  if (!(level > 0)) return undefined;
  const shift = shiftOf({ ...patches[0], means, middles, squares });
  return { shift: Math.min(SHIFT.most * level, Math.max(SHIFT.least * level, shift)), level };
}

/** A calibrated camera's noise, in the solver's units and at the size that is solved. */
export function photonNoiseOf(
  camera: Camera,
  image: RawImage,
  { black, scale }: Levels,
  reduction: number,
): Noise {
  const white = fullScale(image.data);
  const inSolver = (photons: number) => ((camera.offset + camera.gain * photons) / white - black) / scale;
  const level = inSolver(camera.mean);
  return {
    sigmas: Array(colourChannels(image)).fill(meanNoise(camera) / (white * scale * reduction)),
    photons: { level, shift: Math.max(SHIFT.least * level, -inSolver(-camera.shift)) },
  };
}
