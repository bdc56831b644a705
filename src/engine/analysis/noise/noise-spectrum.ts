import type { Psf } from "../../psf/psf.js";
import type { Fft, Spectrum } from "../../wasm/fft.js";
import { SCENE_SLOPE, type SpectrumCell, spectrumCellsOf } from "./spectrum-cells.js";

/** In cycles a pixel. A scene's spectrum may bend down at these, and noise that is not white may end at them. */
const CORNERS = [0.25, 0.12];
/**
 * How much better coloured noise must fit, in nats a frequency. White noise under an exact PSF stays about under
 * the first; JPEG and real captures reach the second. Between them the two estimates are blended. A sensor's own values stay
 * under the third, and grain that the classic route would sharpen into worms goes over it.
 */
const EVIDENCE = { none: 0.005, plain: 0.018, clumped: 0.12 };
/** The estimate has settled to about 1% by then. */
const FIT_ROUNDS = 100;

const MOST = {
  /** Times the detail that blurring once more would remove. JPEG at a quality of 75 comes to about this. */
  details: 1.2,
  /** Under a blur that removes all detail; milder ones get their share. The roughest real captures come near it. */
  sigma: 0.035,
  /** Or this many stored levels, which is more in a picture of low contrast. */
  steps: 6,
  /** The faintest cell is a little under the mean by chance, and far under it if it has a smaller share of the frequencies. */
  faintests: 1.1,
  cellShare: 0.01,
};

export interface NoiseFit {
  sigma: number;
  /** Whether it is plainly not white: compression, a camera's processing, or the misfit of the PSF. */
  isRough: boolean;
  /** Whether it is so far from white that no one sigma can stand for it. */
  isClumped: boolean;
}

/** The noise in patches whose mean Hann-windowed power spectrum, by `Fft.indexOf`, is each of `powers`. `step` is one stored level. */
export function fitNoise(powers: Spectrum[], psf: Psf, fft: Fft, step: number): NoiseFit[] {
  const { cells, meanPowers } = spectrumCellsOf(psf, fft);
  const shapes = cells.map(shapesAt);
  return powers.map((power) => {
    const means = meanPowers(power.samples);
    if (!means.every((mean) => mean > 0)) return { sigma: 0, isRough: false, isClumped: false };
    const white = fitMix(cells, means, shapes, SIGNAL_TERMS + 1);
    const coloured = fitMix(cells, means, shapes, shapes[0].length);
    const evidence = white.misfit - coloured.misfit;
    const belief = Math.min(1, Math.max(0, (evidence - EVIDENCE.none) / (EVIDENCE.plain - EVIDENCE.none)));
    const [ifWhite, ifColoured] = [white, coloured].map(({ mix }) => harmfulVariance(cells, shapes, mix));
    const sigma = Math.sqrt(ifWhite ** (1 - belief) * ifColoured ** belief);
    return {
      sigma: Math.min(sigma, mostPlausible(cells, means, step)),
      isRough: belief === 1,
      isClumped: evidence > EVIDENCE.clumped,
    };
  });
}

const SIGNAL_TERMS = 3 + CORNERS.length;

/**
 * The shapes whose non-negative mix models a cell's power. First the blurred scene's, then white noise, then noise
 * that compression has cut off, and last the scene's light in the dips of a PSF that is only roughly true.
 */
function shapesAt({ radius, signal }: SpectrumCell): number[] {
  const cutOffs = CORNERS.map((corner) => 1 / (1 + (radius / corner) ** 6));
  return [
    signal * radius,
    signal,
    signal / radius,
    ...cutOffs.map((cutOff) => signal * radius ** 1.5 * cutOff),
    1,
    ...cutOffs,
    radius ** -SCENE_SLOPE,
  ];
}

/** Noise matters where deblurring amplifies it, so its variance is averaged with a Wiener filter's gain. */
function harmfulVariance(cells: SpectrumCell[], shapes: number[][], mix: number[]): number {
  let weighted = 0;
  let total = 0;
  for (const [i, { count, passed, radius, signal: shape }] of cells.entries()) {
    const signal = mixed(mix, shapes[i], 0, SIGNAL_TERMS);
    const noise = mixed(mix, shapes[i], SIGNAL_TERMS, mix.length);
    const sharp = signal / (shape * radius ** SCENE_SLOPE + Number.MIN_VALUE);
    const weight = count * passed * (sharp / (signal + noise)) ** 2;
    weighted += weight * noise;
    total += weight;
  }
  return total > 0 ? weighted / total : mix[SIGNAL_TERMS];
}

/**
 * Under a PSF that is too wide, the fit takes the picture's own detail for noise, and restoring would wipe that out.
 * So beyond the faintest power, which white noise can be, sigma is held to what compression and misfit can add.
 */
function mostPlausible(cells: SpectrumCell[], powers: Float64Array, step: number): number {
  const all = cells.reduce((sum, { count }) => sum + count, 0);
  const lost = cells.map(({ count, passed }) => (count * (1 - Math.sqrt(passed)) ** 2) / all);
  const severity = lost.reduce((sum, share) => sum + share);
  const detail = Math.sqrt(lost.reduce((sum, share, i) => sum + share * powers[i], 0));
  const faintest = Math.min(...powers.filter((_, i) => cells[i].count >= MOST.cellShare * all));
  const added = Math.min(MOST.details * detail, severity * Math.max(MOST.sigma, MOST.steps * step));
  return Math.max(MOST.faintests * Math.sqrt(faintest), added);
}

function mixed(mix: number[], shape: number[], from: number, to: number): number {
  let sum = 0;
  for (let j = from; j < to; j++) sum += mix[j] * shape[j];
  return sum;
}

/** Maximises the Whittle likelihood of the first `terms` shapes by multiplicative steps, which keep the mix positive. */
function fitMix(
  cells: SpectrumCell[],
  powers: Float64Array,
  shapes: number[][],
  terms: number,
): { mix: number[]; misfit: number } {
  const mix = Array.from(
    { length: terms },
    (_, j) => Math.min(...shapes.map((shape, i) => powers[i] / (shape[j] + 1e-30))) / 2,
  );
  const up = new Float64Array(terms);
  const down = new Float64Array(terms);
  for (let round = 0; round < FIT_ROUNDS; round++) {
    up.fill(0);
    down.fill(0);
    for (let i = 0; i < cells.length; i++) {
      const shape = shapes[i];
      const expected = mixed(mix, shape, 0, terms);
      const weight = cells[i].count / expected;
      const ratio = powers[i] / expected;
      for (let j = 0; j < terms; j++) {
        up[j] += weight * shape[j] * ratio;
        down[j] += weight * shape[j];
      }
    }
    for (let j = 0; j < terms; j++) if (down[j] > 0) mix[j] *= up[j] / down[j];
  }
  let misfit = 0;
  let count = 0;
  for (const [i, cell] of cells.entries()) {
    const ratio = powers[i] / mixed(mix, shapes[i], 0, terms);
    misfit += cell.count * (ratio - 1 - Math.log(ratio));
    count += cell.count;
  }
  return { mix, misfit: misfit / count };
}
