import { findBorders } from "../analysis/find-borders.js";
import { measureLevels, photographicLevels } from "../analysis/levels.js";
import type { Recipe } from "../deblur/recipe.js";
import { layTiles, type Tile } from "../deblur/tiles/tiles.js";
import { findNoise, storedUnit } from "../estimate/find-noise.js";
import type { RawImage } from "../image.js";
import { boundsOfPsfs } from "../psf/field.js";
import type { Blur, Psf } from "../psf/psf.js";
import { hastyReductionFor, reduceField, reducePsf, reductionFor } from "../psf/reduction.js";
import { spreadOf } from "../psf/taps.js";
import { degradationOf } from "../routes/classic/degradation.js";
import { chooseModel, type LearnedChoice } from "./choose-model.js";
import type { RestoreOptions } from "./options.js";

export type PlanOptions = Pick<
  RestoreOptions,
  "noise" | "quality" | "strength" | "prior" | "linear" | "method" | "iterations" | "trace"
>;

export interface Plan {
  recipe: Recipe;
  tiles: Tile[];
  /** How far past its core each tile is kept, to fade into its neighbours. */
  fade: number;
  /** The noise's sigma, in the units of the `noise` option. */
  noise: number;
}

/**
 * The pixels round a tile's core that keep its rim from showing: `least`, and this many of the PSF's `spreads`. The
 * guide sees further than that, so its tiles also `fade` into each other.
 */
const CONTEXT = {
  classic: { least: 12, spreads: 3, fade: 0 },
  learned: { least: 12, spreads: 1.5, fade: 12 },
};
/** The guide takes the noise in luma, which the estimate overstates: it counts the PSF's misfit and JPEG's losses too. */
const GUIDE_NOISE = { rough: 0.35, white: 0.45, leastRough: 0.003 };

/** Decides how to restore a picture. It depends on the picture, the blur and the options alone, so a saved PSF repeats a result. */
export function planRestoration(image: RawImage, blur: Blur, options: PlanOptions): Plan {
  const { quality = "balanced", method = "apg", iterations, trace = false } = options;
  const borders = findBorders(image);
  const leastOf = (reductionOf: (psf: Psf) => number): number =>
    Math.min(...(blur.field?.psfs ?? [blur.psf]).map(reductionOf));
  const measure = (reduction: number, linear: boolean) => {
    const psf = reducePsf(blur.psf, reduction);
    const field = blur.field && reduceField(blur.field, reduction);
    const size = { width: Math.ceil(image.width / reduction), height: Math.ceil(image.height / reduction) };
    const levels = measureLevels(image, linear);
    const noise = findNoise(
      { image, levels, borders },
      { size, reduction, psf: narrowest(field?.psfs ?? [psf]) },
      options.noise ?? "auto",
    );
    return { psf, field, size, levels, noise, sigma: noise.sigmas[0] * storedUnit(levels, noise, reduction) };
  };
  const careful = leastOf(reductionFor);
  const stored = measure(careful, false);
  const model = chooseModel(
    { image, borders, levels: stored.levels },
    blur,
    { ...stored.noise, sigma: stored.sigma },
    options,
  );
  const { prior, linear } = model;
  const reduction =
    prior === "learned" && quality !== "best" ? leastOf((own) => hastyReductionFor(own, image)) : careful;
  const isClassicLight = prior === "classic" && linear;
  const { psf, field, size, levels, noise, sigma } =
    isClassicLight || reduction !== careful ? measure(reduction, isClassicLight) : stored;
  const psfs = field?.psfs ?? [psf];
  const calming = 1 / Math.sqrt(options.strength ?? 1);

  function classicParts(): Pick<Recipe, "levels" | "route"> {
    const assumed = { ...noise, sigmas: noise.sigmas.map((own) => calming * own) };
    return { levels, route: { prior: "classic", noise: assumed, degradation: degradationOf(psf, assumed) } };
  }

  function learnedParts({ contrast, misfit }: LearnedChoice): Pick<Recipe, "levels" | "route"> {
    const own = photographicLevels(image, linear);
    const white = photographicLevels(image, false).scale;
    const share = noise.isWhite ? GUIDE_NOISE.white : GUIDE_NOISE.rough;
    const least = noise.isWhite || typeof options.noise === "number" ? 0 : GUIDE_NOISE.leastRough;
    const conditions = {
      noise: (calming * Math.max(least, share * sigma)) / (reduction * white),
      misfit,
      isLight: own.linear,
    };
    return { levels: { ...own, contrast }, route: { prior: "learned", ...conditions } };
  }

  const psfBounds = boundsOfPsfs(psfs);
  const parts = model.prior === "classic" ? classicParts() : learnedParts(model);
  const context = CONTEXT[prior].least + CONTEXT[prior].spreads * Math.max(...psfs.map(spreadOf));
  return {
    recipe: {
      size,
      psf,
      field,
      psfBounds,
      reduction,
      borders,
      quality,
      solver: { method, iterations, trace },
      ...parts,
    },
    tiles: layTiles(size, psfBounds, Math.ceil(context)),
    fade: CONTEXT[prior].fade,
    noise: sigma,
  };
}

/** Under a wider one, the detail of the sharpest parts would pass for noise. */
function narrowest(psfs: Psf[]): Psf {
  return psfs.reduce((best, psf) => (spreadOf(psf) < spreadOf(best) ? psf : best));
}
