import { findCamera, sampleBlocks } from "../../analysis/camera.js";
import { tonesPerSample } from "../../analysis/levels.js";
import { findNoise, storedUnit } from "../../analysis/noise/find-noise.js";
import { photonNoiseOf } from "../../analysis/photon-noise.js";
import { subjectOf } from "../../analysis/subject.js";
import type { RawImage } from "../../image.js";
import { boundsOfPsfs, psfsOf } from "../../psf/field.js";
import type { Blur, Psf } from "../../psf/psf.js";
import { reduceField, reducePsf, reductionFor } from "../../psf/reduction.js";
import { spreadOf } from "../../psf/taps.js";
import { fftCuts, layTiles, uncut } from "../../tiles/tiles.js";
import type { Plan, PlanOptions } from "../route.js";
import { chooseModel, isMeasurement, type LearnedChoice } from "./choose-model.js";
import type { PictureRecipe } from "./recipe.js";

/**
 * The pixels round a tile's core that keep its rim from showing: `least`, and this many of the PSF's `spreads`. The
 * guide sees further than that, so its tiles also `fade` into each other.
 */
const CONTEXT = {
  classic: { least: 12, spreads: 3, fade: 0 },
  learned: { least: 12, spreads: 1.5, fade: 12 },
};
/** The guide takes the noise in luma, which the estimate overstates: it counts the PSF's misfit and JPEG's losses too. */
const GUIDE_NOISE = { rough: 0.2, white: 0.45, leastRough: 0.0024 };

/** Decides how to restore a picture. It depends on the picture, the blur and the options alone, so a saved PSF repeats a result. */
export function planRestoration(
  image: RawImage,
  blur: Blur,
  options: PlanOptions,
  subject = subjectOf(image, undefined, options.curve),
): Plan<PictureRecipe> {
  const [{ borders }, { gain, offset }] = [subject, options];
  const isCalibrated = (gain ?? offset) !== undefined && typeof options.noise !== "number";
  const camera =
    isCalibrated && findCamera(sampleBlocks({ planes: [image], colour: 0 }), 0, { gain, offset });
  const reduction = Math.min(...psfsOf(blur).map(reductionFor));
  const measure = (linear: boolean) => {
    const psf = reducePsf(blur.psf, reduction);
    const field = blur.field && reduceField(blur.field, reduction);
    const size = { width: Math.ceil(image.width / reduction), height: Math.ceil(image.height / reduction) };
    const levels = subject.levels(linear);
    const found = findNoise(
      { image, levels, borders },
      { size, reduction, psf: narrowest(field?.psfs ?? [psf]) },
      options.noise ?? "auto",
    );
    const noise =
      camera && !levels.linear ? { ...found, ...photonNoiseOf(camera, image, levels, reduction) } : found;
    return { psf, field, size, levels, noise, sigma: noise.sigmas[0] * storedUnit(levels, noise, reduction) };
  };
  const stored = measure(false);
  const model = chooseModel(subject, blur, { ...stored.noise, sigma: stored.sigma }, options);
  const { prior, linear } = model;
  const { psf, field, size, levels, noise, sigma } = prior === "classic" && linear ? measure(true) : stored;
  const psfs = field?.psfs ?? [psf];

  function learnedParts({ contrast, misfit, grain }: LearnedChoice) {
    const own = subject.photographicLevels(linear);
    const plain = subject.photographicLevels(false);
    const share = noise.isWhite ? GUIDE_NOISE.white : GUIDE_NOISE.rough;
    const least = noise.isWhite || typeof options.noise === "number" ? 0 : GUIDE_NOISE.leastRough;
    const measured = Math.max(least / plain.scale, share * sigma * tonesPerSample(own, plain));
    const conditions = {
      noise: Math.max(measured, grain) / reduction,
      misfit,
      isLight: own.linear,
    };
    return { route: "learned" as const, levels: { ...own, contrast }, ...conditions };
  }

  const psfBounds = boundsOfPsfs(psfs);
  const parts = model.prior === "classic" ? { route: model.prior, levels, noise } : learnedParts(model);
  const recipe = { size, psf, field, psfBounds, reduction, borders, ...parts };
  const { least, spreads, fade } = CONTEXT[prior];
  const context = Math.ceil(least + spreads * Math.max(...psfs.map(spreadOf)));
  const cuts = (["width", "height"] as const).map((side) =>
    fftCuts(size[side], psfBounds[side] >> 1, context, fade),
  );
  const tiles = layTiles([image.width, image.height, 1], [...cuts, uncut(1)], reduction);
  return {
    passes: [{ recipe, tiles }],
    borders,
    noise: sigma,
    linear: recipe.levels.linear,
    prior,
    ...(camera && { camera: { gain: camera.gain, offset: camera.offset } }),
    isMeasurement: isMeasurement(subject, options),
  };
}

/** Under a wider one, the detail of the sharpest parts would pass for noise. */
function narrowest(psfs: Psf[]): Psf {
  return psfs.reduce((best, psf) => (spreadOf(psf) < spreadOf(best) ? psf : best));
}
