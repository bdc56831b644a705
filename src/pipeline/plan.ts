import { decodeSrgb, encodeSrgb, type Levels, measureLevels } from "../deblur/levels.js";
import { planeReader } from "../deblur/read-planes.js";
import type { Noise, Recipe } from "../deblur/recipe.js";
import { reducePsf, reductionFor, spreadOf } from "../deblur/reduction.js";
import { damageOf } from "../deblur/damage.js";
import { layTiles, type Size, type Tile } from "../deblur/tiles.js";
import { estimateSigmas } from "../estimate/noise.js";
import { estimatePhotonNoise } from "../estimate/photon-noise.js";
import { colourChannels, type RawImage } from "../image.js";
import type { Psf } from "../psf/psf.js";
import type { RestoreOptions } from "./options.js";

export type PlanOptions = Pick<
  RestoreOptions,
  "noise" | "quality" | "strength" | "linear" | "method" | "iterations" | "trace"
>;

export interface Plan {
  recipe: Recipe;
  tiles: Tile[];
  /** The noise's sigma, in the units of the `noise` option. */
  noise: number;
}

export const CONTEXT = { least: 12, spreads: 3 };
/** For a picture too small to measure. */
const ASSUMED_SIGMA = 0.003;
export const FLOOR = { k: 1, sigma: 1e-4, rounding: 0.42 };

/** Decides how to restore a picture. It depends on the picture, the PSF and the options alone, so a saved PSF repeats a result. */
export function planRestoration(image: RawImage, fullPsf: Psf, options: PlanOptions): Plan {
  const levels = measureLevels(image, options.linear ?? false);
  const reduction = reductionFor(fullPsf);
  const psf = reducePsf(fullPsf, reduction);
  const size = { width: Math.ceil(image.width / reduction), height: Math.ceil(image.height / reduction) };
  const found = findNoise(image, { levels, reduction, psf }, size, options.noise ?? "auto");
  const strength = options.strength ?? 1;
  const noise = { ...found, sigmas: found.sigmas.map((sigma) => sigma / Math.sqrt(strength)) };
  const solver = {
    method: options.method ?? "apg",
    iterations: options.iterations,
    trace: options.trace ?? false,
  };
  return {
    recipe: {
      psf,
      damage: damageOf(psf, noise),
      reduction,
      levels,
      noise,
      quality: options.quality ?? "balanced",
      solver,
    },
    tiles: layTiles(size, psf, Math.ceil(CONTEXT.least + CONTEXT.spreads * spreadOf(psf))),
    noise:
      (Math.hypot(...found.sigmas) / Math.sqrt(found.sigmas.length)) * storedUnit(levels, found, reduction),
  };
}

function findNoise(
  image: RawImage,
  { levels, reduction, psf }: Pick<Recipe, "levels" | "reduction" | "psf">,
  size: Size,
  wanted: "auto" | "poisson" | number,
): Noise {
  const read = planeReader(image, levels, reduction);
  // Noise that is even in the stored values grows with brightness in linear light, much as photon noise does.
  const photons = wanted === "poisson" || levels.linear ? estimatePhotonNoise(read, size) : undefined;
  const unit = storedUnit(levels, { photons }, reduction);
  const everywhere = (sigma: number): number[] => Array(colourChannels(image)).fill(sigma);
  const sigmas =
    typeof wanted === "number"
      ? everywhere(wanted / unit)
      : (estimateSigmas(read, size, psf) ?? everywhere(ASSUMED_SIGMA));
  const least = Math.max(FLOOR.sigma, (FLOOR.rounding * levels.step * levels.scale) / unit);
  return { sigmas: sigmas.map((sigma) => Math.max(sigma, least) * FLOOR.k), photons };
}

/** The noise in the stored samples, as a share of full scale, that gives a sigma of 1 in the solver. */
function storedUnit(
  { scale, black, linear }: Levels,
  { photons }: Pick<Noise, "photons">,
  reduction: number,
): number {
  if (!linear) return scale * reduction;
  const light = black + scale * (photons?.level ?? 0.5);
  const nudge = 1e-3;
  return (scale * reduction * nudge) / (decodeSrgb(encodeSrgb(light) + nudge) - light);
}
