import { colourChannels, type Size } from "../../image.js";
import type { Psf } from "../../psf/psf.js";
import type { Levels } from "../levels.js";
import type { Noise } from "../noise-model.js";
import { estimatePhotonNoise } from "../photon-noise.js";
import { planeReader, type Source } from "../read-planes.js";
import { fromLight, toLight } from "../transfer-curve.js";
import type { NoiseFit } from "./noise-spectrum.js";
import { estimateNoise } from "./patches.js";

/** For a picture too small to measure. */
const ASSUMED_SIGMA = 0.003;
/** Where the noise is not white, the picture has been through a camera or JPEG, and its spectrum tells too little. */
const ROUGH = {
  /** Up to this many stored levels, it is only the pattern that rounding leaves in a clean picture. */
  leastLevels: 0.5,
  /** Under this many stored levels, real photographs come out hatched. The channels err together, so they add up in luma. */
  levels: 1.2,
  /** Cameras smooth chroma until it seems free of noise, but what misfits luma misfits chroma too. */
  chromaShare: 0.8,
};
/**
 * White noise is as strong in chroma as in luma, within these logarithms, unless the picture is grey. JPEG's is not. A fence
 * or siding can add half to what is read in luma.
 */
const EVEN = { noise: 0.6, rounding: 0.1, none: 0.02 };
/** Less would ask for more than f32 and an FFT can give. */
const LEAST_SIGMA = 1e-4;
/** Rounding to whole levels adds 0.29 of one. On clean gradients it forms patterns, which do more harm than noise. */
const ROUNDING_LEVELS = 0.42;

/** The noise to restore with, at the size that is solved: what is `wanted` or estimated, raised to its floors. */
export function findNoise(
  source: Source,
  { size, reduction, psf }: { size: Size; reduction: number; psf: Psf },
  wanted: "auto" | "poisson" | number,
): Noise & Omit<NoiseFit, "sigma"> & { isWhite: boolean } {
  const { image, levels } = source;
  const read = planeReader(source, reduction);
  // Noise that is even in the stored values grows with brightness in linear light, much as photon noise does.
  const photons = wanted === "poisson" || levels.linear ? estimatePhotonNoise(read, size) : undefined;
  const unit = storedUnit(levels, { photons }, reduction);
  const oneLevel = (levels.step * levels.scale) / unit;
  const least = Math.max(LEAST_SIGMA, ROUNDING_LEVELS * oneLevel);
  const fits =
    estimateNoise(read, size, psf, levels.step / reduction) ??
    Array<NoiseFit>(colourChannels(image)).fill({ sigma: ASSUMED_SIGMA, isRough: false, isClumped: false });
  const isOverRounding = fits[0].sigma > ROUGH.leastLevels * oneLevel;
  const isRough = isOverRounding && fits.some((fit) => fit.isRough);
  const slack = isOverRounding ? EVEN.noise : EVEN.rounding;
  const isLikeLuma = ({ sigma }: NoiseFit): boolean =>
    sigma < EVEN.none * oneLevel || Math.abs(Math.log(sigma / fits[0].sigma)) < slack;
  const isWhite = !isRough && fits.every(isLikeLuma);
  const first = Math.max(fits[0].sigma, isRough ? ROUGH.levels * oneLevel * Math.sqrt(fits.length) : 0);
  const found = fits.map(({ sigma }, i) =>
    i === 0 ? first : Math.max(sigma, isRough ? ROUGH.chromaShare * first : 0),
  );
  const sigmas = found.map((sigma) => Math.max(least, typeof wanted === "number" ? wanted / unit : sigma));
  return { sigmas, isRough, isClumped: isRough && fits[0].isClumped, isWhite, photons };
}

/** The noise in the stored samples, as a share of full scale, that gives a sigma of 1 in the solver. */
export function storedUnit(
  { scale, black, linear, curve }: Levels,
  { photons }: Pick<Noise, "photons">,
  reduction: number,
): number {
  if (!linear) return scale * reduction;
  const light = black + scale * (photons?.level ?? 0.5);
  const nudge = 1e-3;
  return (scale * reduction * nudge) / (toLight(fromLight(light, 0, curve) + nudge, 0, curve) - light);
}
