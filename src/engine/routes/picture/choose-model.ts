import { hasStrays } from "../../analysis/find-strays.js";
import { LUMA } from "../../analysis/luminance.js";
import { evenTextureOf } from "../../analysis/noise/even-texture.js";
import type { Subject } from "../../analysis/subject.js";
import { SMALLEST_SIDE } from "../../analysis/survey.js";
import { appraise } from "../../estimate/appraise.js";
import { isBlurOfLight, type NoiseKind } from "../../estimate/find-tone.js";
import { colourChannels, type RawImage } from "../../image.js";
import type { Blur } from "../../psf/psf.js";
import type { PlanOptions } from "../route.js";
import { findMismatch } from "./find-mismatch.js";

export interface LearnedChoice {
  prior: "learned";
  linear: boolean;
  contrast: number;
  origin: NoiseKind;
  /** In the units of the `noise` option. */
  sigma: number;
  /** The part of it that the networks take for the scene. */
  unseen: number;
  /** The logarithm of the PSF's error, as the search's head reads it. */
  error: number;
  mismatch: number;
}

export type Model = LearnedChoice | { prior: "classic"; linear: boolean };

/** Cameras add about this much to sRGB. If it is left in, dark things come out too dark and too wide. */
const CAMERA_CONTRAST = 0.3;
/** An even texture of at `least` this much is clumped grain, if the spectrum shows under this `share` of it as white noise. */
const GRAIN = { least: 0.012, share: 0.5 };

/** Where the head reads more than this in a JPEG, the spectra would say light too, and are spared. */
const SURE_LIGHT = 1;
/** Where the file gives no hint, a reading under light's `usual` one counts against light. A high one comes with either tone. */
const HEAD = { usual: 0.9, weight: 0.05 };
/** About what the head reads of a PSF that is right. */
const UNTRIED = { error: -0.5, mismatch: 0.08 };

/** The sigma in luma, where each colour has a noise of its own whose sigma is 1. */
export const lumaNoiseOf = (image: RawImage): number =>
  colourChannels(image) === 1 ? 1 : Math.hypot(...Object.values(LUMA));

/** Whether the samples are an instrument's readings, and no photograph's tones. */
export function isMeasurement(
  subject: Subject,
  { source, noise, prior, gain, offset, curve }: PlanOptions,
): boolean {
  const { image } = subject;
  if (source === "raw" || curve === "pq" || curve === "hlg") return false;
  return (
    source === "frame" ||
    (source === "series" && prior !== "learned") ||
    noise === "poisson" ||
    (gain ?? offset) !== undefined ||
    image.data instanceof Float32Array ||
    // A pedestal is a sensor's offset: no tone curve has one.
    (image.data instanceof Uint16Array && (colourChannels(image) === 1 || subject.levels(false).black > 0))
  );
}

/**
 * The network is for what cameras make. Measurements are restored without it, and so is a picture that follows the
 * plain model exactly: one PSF on the stored values, white noise, and nothing that was not blurred.
 */
export function chooseModel(
  subject: Subject,
  blur: Blur,
  spectralNoise: () => { sigma: number; isWhite: boolean; isClumped: boolean },
  options: PlanOptions,
): Model {
  const { image, borders } = subject;
  const { prior = "auto" } = options;
  const isMeasured = isMeasurement(subject, options);
  const mayUseNetwork = prior === "learned" || (prior === "auto" && !isMeasured);
  if (!mayUseNetwork) return { prior: "classic", linear: options.linear ?? false };
  const canBeTried = !isMeasured && Math.min(image.width, image.height) >= SMALLEST_SIDE;
  const origin = subject.isCompressed ? "compressed" : spectralNoise().isWhite ? "white" : "rough";
  const showsLight = (): boolean =>
    (origin === "compressed" && appraise(subject, blur).light > SURE_LIGHT) ||
    isBlurOfLight(
      subject,
      blur,
      origin,
      origin === "rough" ? HEAD.weight * Math.max(0, HEAD.usual - appraise(subject, blur).light) : 0,
    );
  // Under a linear curve the stored values are light, whatever blurred them.
  const linear = options.linear ?? (options.curve === 1 || (canBeTried && showsLight()));
  // A grey picture that follows no tone curve is a sensor's own values, however rough its noise.
  const hasPlainNoise = origin === "white" || (colourChannels(image) === 1 && origin === "rough");
  const isNoiseOpen = canBeTried && typeof options.noise !== "number";
  const stored = subject.photographicLevels(false);
  const asSigma = (noise: number): number => (noise * stored.scale) / lumaNoiseOf(image);
  const texture = isNoiseOpen ? evenTextureOf({ image, borders, levels: stored }) : 0;
  const hidesGrain = (): boolean =>
    texture > GRAIN.least && spectralNoise().sigma < GRAIN.share * asSigma(texture);
  const isPlain =
    prior === "auto" &&
    !linear &&
    !blur.field &&
    hasPlainNoise &&
    !spectralNoise().isClumped &&
    !hidesGrain() &&
    !hasStrays({ image, borders, levels: subject.levels(false) }, blur.psf, spectralNoise().sigma);
  if (isPlain) return { prior: "classic", linear };
  // A spectrum measures white noise exactly, and takes any other for detail.
  const isAppraised = isNoiseOpen && (origin !== "white" || hidesGrain());
  const read = isAppraised ? appraise(subject, blur).noise : 0;
  return {
    prior: "learned",
    unseen: isAppraised ? asSigma(Math.max(0, texture - read)) : 0,
    linear,
    origin,
    contrast: linear && !hasPlainNoise && options.source !== "raw" && !options.curve ? CAMERA_CONTRAST : 0,
    sigma: isAppraised ? asSigma(Math.max(read, texture)) : spectralNoise().sigma,
    ...(canBeTried
      ? { error: appraise(subject, blur).error, mismatch: findMismatch(subject, blur, linear) }
      : UNTRIED),
  };
}
