import { showsCompression } from "../../analysis/compression.js";
import { hasStrays } from "../../analysis/find-strays.js";
import type { Subject } from "../../analysis/subject.js";
import { SMALLEST_SIDE } from "../../analysis/survey.js";
import { appraise } from "../../estimate/appraise.js";
import { findMisfit } from "../../estimate/find-misfit.js";
import { isBlurOfLight } from "../../estimate/find-tone.js";
import { colourChannels } from "../../image.js";
import type { Blur } from "../../psf/psf.js";
import type { PlanOptions } from "../route.js";

export interface LearnedChoice {
  prior: "learned";
  linear: boolean;
  contrast: number;
  misfit: number;
  /** Noise that the spectrum takes for detail, in the tones. */
  grain: number;
}

export type Model = LearnedChoice | { prior: "classic"; linear: boolean };

/** Cameras add about this much to sRGB. If it is left in, dark things come out too dark and too wide. */
const CAMERA_CONTRAST = 0.3;
/** The search's head reads up to this much noise in a clean shot of fine texture, since it counts a codec's losses too. The rest is grain. */
const CLEAN_NOISE = { compressed: 0.012, other: 0.009 };
/** Clumped grain has next to nothing in the finest detail, where it may read as less white noise than this. */
const HIDING_SIGMA = 0.004;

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
  noise: { sigma: number; isWhite: boolean },
  options: PlanOptions,
): Model {
  const { image, borders } = subject;
  const levels = subject.levels(false);
  const { prior = "auto" } = options;
  const isGrey = colourChannels(image) === 1;
  const isMeasured = isMeasurement(subject, options);
  const mayUseNetwork = prior === "learned" || (prior === "auto" && !isMeasured);
  if (!mayUseNetwork) return { prior: "classic", linear: options.linear ?? false };
  const canBeTried = !isMeasured && Math.min(image.width, image.height) >= SMALLEST_SIDE;
  const origin = showsCompression(image) ? "compressed" : noise.isWhite ? "white" : "rough";
  // Under a linear curve the stored values are light, whatever blurred them.
  const linear =
    options.linear ?? (options.curve === 1 || (canBeTried && isBlurOfLight(() => subject, blur, origin)));
  // A grey picture that follows no tone curve is a sensor's own values, however rough its noise.
  const hasPlainNoise = origin === "white" || (isGrey && origin === "rough");
  const grainOf = (): number =>
    canBeTried && typeof options.noise !== "number"
      ? appraise(subject, blur).noise - CLEAN_NOISE[origin === "compressed" ? origin : "other"]
      : 0;
  const isPlain =
    prior === "auto" &&
    !linear &&
    !blur.field &&
    hasPlainNoise &&
    (noise.sigma > HIDING_SIGMA || grainOf() < HIDING_SIGMA) &&
    !hasStrays({ image, borders, levels }, blur.psf, noise.sigma);
  if (isPlain) return { prior: "classic", linear };
  return {
    prior: "learned",
    linear,
    contrast: linear && !hasPlainNoise && options.source !== "raw" && !options.curve ? CAMERA_CONTRAST : 0,
    grain: grainOf(),
    misfit: findMisfit(canBeTried ? subject : null, blur, linear),
  };
}
