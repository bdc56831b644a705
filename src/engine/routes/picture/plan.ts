import { findCamera, sampleBlocks } from "../../analysis/camera.js";
import { tonesPerSample } from "../../analysis/levels.js";
import { findNoise, storedUnit } from "../../analysis/noise/find-noise.js";
import { photonNoiseOf } from "../../analysis/photon-noise.js";
import { onceForEachTone, type Subject, subjectOf } from "../../analysis/subject.js";
import type { RawImage } from "../../image.js";
import { boundsOfPsfs, psfsOf } from "../../psf/field.js";
import type { Blur, Psf } from "../../psf/psf.js";
import { reduceField, reducePsf, reductionFor } from "../../psf/reduction.js";
import { isRound, spreadOf } from "../../psf/taps.js";
import { fftCuts, layTiles, uncut } from "../../tiles/tiles.js";
import type { Plan, PlanOptions } from "../route.js";
import { chooseModel, isMeasurement, type LearnedChoice, lumaNoiseOf } from "./choose-model.js";
import type { PictureRecipe } from "./recipe.js";

/**
 * The pixels round a tile's core that keep its rim from showing: `least`, and this many of the PSF's `spreads`. The
 * guide sees further than that, so its tiles also `fade` into each other.
 */
const CONTEXT = {
  classic: { least: 12, spreads: 3, fade: 0 },
  learned: { least: 12, spreads: 0.9, fade: 10 },
};
/**
 * The guide is told a share of luma's noise, times this `power` of the PSF's error. That restored simulated shots and real
 * pairs best. A codec's loss is amplified little, and white noise comes with an exact blur, so both need less.
 */
const TOLD = { shares: { compressed: 0.6, rough: 0.9, white: 0.6 }, power: 0.4 };
/** The guide sharpens a texture that it takes for the scene, unless it is told of far more noise. */
const UNSEEN_WEIGHT = 5;
/** A field may be far off in places that no appraised tile shows: a map of the `focus` most, at the edges of things. */
const LEAST_FIELD_MISMATCH = { focus: 0.3, other: 0.15 };
/** From so many `pixels` up, the haste grows with a picture's area. At the `most`, a third of the time is saved for about 0.15 dB. */
const HASTE = { pixels: 1_500_000, most: 7 };

/** A part has one blurred PSF and a sharp one, and a roll has no round ones. */
const isFocusMap = (blur: Blur): boolean => psfsOf(blur).length > 2 && isRound(blur.psf);

function guideModel(subject: Subject, blur: Blur, choice: LearnedChoice, reduction: number) {
  const { linear, contrast, origin, sigma, unseen, error, mismatch } = choice;
  const [{ width, height }, levels] = [subject.image, subject.photographicLevels(linear)];
  const inTones =
    (sigma + UNSEEN_WEIGHT * unseen) *
    lumaNoiseOf(subject.image) *
    tonesPerSample(levels, subject.photographicLevels(false));
  return {
    route: "learned" as const,
    levels: { ...levels, contrast },
    noise: (TOLD.shares[origin] * inTones * Math.exp(TOLD.power * error)) / reduction,
    mismatch: Math.max(blur.field ? LEAST_FIELD_MISMATCH[isFocusMap(blur) ? "focus" : "other"] : 0, mismatch),
    isLight: levels.linear,
    haste: Math.min(HASTE.most, Math.max(1, (width * height) / reduction ** 2 / HASTE.pixels)),
  };
}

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
  const psf = reducePsf(blur.psf, reduction);
  const field = blur.field && reduceField(blur.field, reduction);
  const size = { width: Math.ceil(image.width / reduction), height: Math.ceil(image.height / reduction) };
  const psfs = field?.psfs ?? [psf];
  const measured = onceForEachTone((linear) => {
    const levels = subject.levels(linear);
    const found = findNoise(
      { image, levels, borders },
      { size, reduction, psf: narrowest(psfs) },
      options.noise ?? "auto",
    );
    const noise =
      camera && !levels.linear ? { ...found, ...photonNoiseOf(camera, image, levels, reduction) } : found;
    const { isWhite, isClumped, sigmas } = noise;
    return { noise, isWhite, isClumped, sigma: sigmas[0] * storedUnit(levels, noise, reduction) };
  });
  const model = chooseModel(subject, blur, () => measured(false), options);
  const { prior, linear } = model;
  const { sigma } = model.prior === "classic" ? measured(linear) : model;
  const psfBounds = boundsOfPsfs(psfs);
  const parts =
    model.prior === "classic"
      ? { route: model.prior, levels: subject.levels(linear), noise: measured(linear).noise }
      : guideModel(subject, blur, model, reduction);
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
