import { degradationOf } from "../deblur/operator/transfer-function.js";
import type { Recipe } from "../deblur/recipe.js";
import { measureLevels } from "../deblur/tiles/levels.js";
import { reducePsf, reductionFor, spreadOf } from "../deblur/tiles/reduction.js";
import { layTiles, type Tile } from "../deblur/tiles/tiles.js";
import type { RawImage } from "../image.js";
import type { Psf } from "../psf/psf.js";
import { findNoise, storedUnit } from "./find-noise.js";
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

/** The pixels round a tile's core that keep its rim from showing: `least`, and this many of the PSF's `spreads`. */
const CONTEXT = { least: 12, spreads: 3 };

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
      degradation: degradationOf(psf, noise),
      reduction,
      levels,
      noise,
      quality: options.quality ?? "balanced",
      solver,
    },
    tiles: layTiles(size, psf, Math.ceil(CONTEXT.least + CONTEXT.spreads * spreadOf(psf))),
    noise: found.sigmas[0] * storedUnit(levels, found, reduction),
  };
}
