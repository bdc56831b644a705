// The choice between no blur, a parametric one and a free-form one.
import type { Blur, Psf } from "../psf/psf.js";
import { type Finding, found, looksSharp, ONLY_SHARPENED, partlySharp } from "./findings.js";
import type { Luminance } from "./luminance.js";
import { shakeBlur } from "./shake-blur.js";
import { explain, ripplesBeyondChance } from "./spectral/evidence.js";
import { bestGaussian, bestShape, type Gaussian, gaussianBlur, shapeBlur } from "./spectral/parametric.js";
import { patchesAround } from "./spectral/patches.js";
import { type View, viewOf } from "./spectral/view.js";
import type { Steepness } from "./steepness.js";

export interface Observations {
  luminance: Luminance;
  steepness: Steepness;
  /** At least one. */
  views: Iterable<View>;
}

/** No blur worth undoing leaves edges this steep. */
export const SHARP_STEEPNESS = 0.62;
/** Below this the picture is soft everywhere. Between the two it is sharp, or shaken along a path with a bright knot. */
const SOFT_STEEPNESS = 0.45;
/** Below this no part of the picture can be in focus, and its steepest edges need no look of their own. */
const BLURRED_STEEPNESS = 0.33;
/** Even thin lines under a Gaussian are no steeper than this over its sigma. */
const GAUSSIAN_STEEPNESS = 0.8;

/** The sigma that sharp photographs show, and over the root of the number of patches, how far they scatter above it. */
const SHARP_SIGMA = 0.4;
const SHARP_SIGMA_SCATTER = 1.9;

/** The ripples that make a free-form fit worth its cost. */
const SHAKE_RIPPLES = {
  soft: 0.025,
  /** With steep edges it takes more: a shake is less likely, and the harm of a wrong one greater. */
  steep: 0.06,
  /** A shake is a thin path that passes some fine detail, so under a wide Gaussian ripples are mostly JPEG's. */
  underWideGaussian: 0.15,
};
const WIDE_SIGMA = 1.5;
/** A motion that leaves more shared ripples than this may be a bent path. */
const BENT_RIPPLES = 0.035;
/** The share of the ripples that a free-form PSF must remove. The fit never saw them, so they are a fair test. */
const SHAKE_EXPLAINS = { soft: 0.1, steep: 0.25 };

/** Edges that the blur has not touched would ring: it must fit the patches round the steepest ones too. */
function holdsAtSteepestEdges({ luminance, steepness }: Observations, psf: Psf): boolean {
  if (steepness.share < BLURRED_STEEPNESS) return true;
  const patches = patchesAround(luminance, steepness.witnesses);
  if (patches.length === 0) return true;
  const views = [viewOf(luminance, patches, 1)];
  return explain(views, psf).cost < explain(views, null).cost;
}

/** A free-form blur, if one explains the spectra better than a Gaussian and than the `rival`. */
function convincingShake(observations: Observations, views: View[], rival: Psf | null): Blur | null {
  const { blur, doubtful } = shakeBlur(observations.luminance) ?? {};
  if (!blur || doubtful) return null;
  const shake = explain(views, blur.psf);
  const needed = SHAKE_EXPLAINS[observations.steepness.share < SOFT_STEEPNESS ? "soft" : "steep"];
  if (shake.ripples > (1 - needed) * explain(views, null).ripples) return null;
  if (rival && explain(views, rival).cost <= shake.cost) return null;
  return holdsAtSteepestEdges(observations, blur.psf) ? blur : null;
}

function seemsShaken(views: View[], gaussian: Gaussian, isSoft: boolean): boolean {
  if (!isSoft) return ripplesBeyondChance(views) > SHAKE_RIPPLES.steep;
  if (gaussian.minor < WIDE_SIGMA) return ripplesBeyondChance(views) > SHAKE_RIPPLES.soft;
  const resolving = views.filter((view) => view.reduction >= gaussian.view.reduction);
  return ripplesBeyondChance(resolving) > SHAKE_RIPPLES.underWideGaussian;
}

export function chooseBlur(observations: Observations): Finding {
  const steepness = observations.steepness.share;
  const shape = bestShape(observations.views, ["disk", "motion"]);
  if (shape) {
    const blur = shapeBlur(shape);
    if (!holdsAtSteepestEdges(observations, blur.psf)) return partlySharp(shape.family);
    const mayBeBent = shape.family === "motion" && shape.unexplained > BENT_RIPPLES;
    return found((mayBeBent && convincingShake(observations, [...observations.views], blur.psf)) || blur);
  }

  const views = [...observations.views];
  const gaussian = bestGaussian(views);
  const isSoft = steepness < SOFT_STEEPNESS;
  const shaken = seemsShaken(views, gaussian, isSoft);
  const shake = shaken && convincingShake(observations, views, null);
  if (shake) return found(shake);

  if (!isSoft) return shaken ? partlySharp("shake") : looksSharp();
  if (steepness > BLURRED_STEEPNESS && steepness * gaussian.minor > GAUSSIAN_STEEPNESS)
    return partlySharp("gaussian");
  if (shaken) return found(gaussianBlur(gaussian), ONLY_SHARPENED);
  const sharpSigma = SHARP_SIGMA + SHARP_SIGMA_SCATTER / Math.sqrt(gaussian.view.patches);
  return gaussian.major < sharpSigma ? looksSharp() : found(gaussianBlur(gaussian));
}
