import { spreadPatches } from "../estimate/noise.js";
import { colourChannels, fullScale, type RawImage, type Size } from "../image.js";
import { scoped } from "../wasm/memory.js";
import { type Camera, meanNoise } from "./camera.js";
import type { Levels } from "./levels.js";
import type { Noise, PhotonNoise } from "./noise-model.js";
import type { PlaneReader } from "./read-planes.js";

const PATCH_SIDE = 64;
const BINS = 16;
const SHIFT = {
  /** The solver's step shrinks with the shift, so it is at least this share of the mean brightness. */
  least: 0.25,
  /** Past this many times the mean brightness the noise is as good as uniform. */
  most: 50,
};
/** Candidate shifts are this factor apart. */
const SHIFT_STEP = 1.25;

interface Bin {
  count: number;
  brightness: number;
  variance: number;
}

/**
 * How the noise grows with brightness: fits variance = gain · (brightness + shift) to the finest detail, which blur
 * has left to the noise. gain · shift is the read noise's variance.
 */
export function estimatePhotonNoise(read: PlaneReader, picture: Size): PhotonNoise | undefined {
  const side = Math.min(PATCH_SIDE, picture.width, picture.height);
  const brightness: number[] = [];
  const squares: number[] = [];
  for (const region of spreadPatches(picture, side)) {
    scoped(() => {
      const { values, weights } = read(region);
      sampleDetail(values.samples, weights.samples, side, brightness, squares);
    });
  }
  const level = brightness.reduce((sum, value) => sum + value, 0) / brightness.length;
  const bins = binByBrightness(brightness, squares);
  if (!(level > 0) || bins.length < 2) return undefined;
  let best = { shift: 0, misfit: Infinity };
  for (let shift = SHIFT.least * level; shift <= SHIFT.most * level; shift *= SHIFT_STEP) {
    const misfit = misfitOf(bins, shift);
    if (misfit < best.misfit) best = { shift, misfit };
  }
  return { shift: best.shift, level };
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

/** The mean of each 3×3 block, and the square of its (1, −2, 1)² filter, which is orthogonal to the mean. */
function sampleDetail(
  values: Float32Array,
  weights: Float32Array,
  side: number,
  means: number[],
  squares: number[],
): void {
  for (let top = 0; top < values.length / side; top += 3) {
    if ((top % side) + 3 > side) continue;
    for (let left = 0; left + 3 <= side; left += 3) {
      let sum = 0;
      let detail = 0;
      let observed = 0;
      for (let i = 0; i < 9; i++) {
        const at = (top + Math.floor(i / 3)) * side + left + (i % 3);
        sum += values[at];
        detail += values[at] * (i === 4 ? 4 : i % 2 === 1 ? -2 : 1);
        observed += weights[at];
      }
      if (observed < 9) continue;
      means.push(Math.max(0, sum / 9));
      squares.push((detail / 6) ** 2);
    }
  }
}

function binByBrightness(brightness: number[], squares: number[]): Bin[] {
  const brightest = brightness.reduce((most, value) => Math.max(most, value), Number.MIN_VALUE);
  const bins = Array.from({ length: BINS }, () => ({ count: 0, brightness: 0, variance: 0 }));
  for (const [i, value] of brightness.entries()) {
    const bin = bins[Math.round((BINS - 1) * Math.sqrt(value / brightest))];
    bin.count++;
    bin.brightness += (value - bin.brightness) / bin.count;
    bin.variance += (squares[i] - bin.variance) / bin.count;
  }
  return bins.filter((bin) => bin.variance > 0);
}

/** The Gaussian negative log-likelihood, at the best gain for this shift. */
function misfitOf(bins: Bin[], shift: number): number {
  const total = (term: (bin: Bin) => number): number =>
    bins.reduce((sum, bin) => sum + bin.count * term(bin), 0);
  const gain = total((bin) => bin.variance / (bin.brightness + shift)) / total(() => 1);
  return total((bin) => Math.log(gain * (bin.brightness + shift)));
}
