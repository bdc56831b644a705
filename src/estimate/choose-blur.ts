// The choice between no blur, a parametric one and a free-form one.
import type { Blur, Psf } from "../psf/psf.js";
import { type Finding, found, looksSharp, noDetail, ONLY_SHARPENED, partlySharp } from "./findings.js";
import type { Luminance } from "./luminance.js";
import { shakeBlur } from "./shake-blur.js";
import { explain, ripplesBeyondChance } from "./spectral/evidence.js";
import { lensBlur } from "./spectral/lens.js";
import {
  bestGaussian,
  bestShape,
  type Gaussian,
  gaussianBlur,
  isMeasured,
  shapeBlur,
} from "./spectral/parametric.js";
import { patchesAround } from "./spectral/patches.js";
import { type View, viewOf, viewsOf } from "./spectral/view.js";
import { SLOPE } from "./spectral/whittle.js";
import type { Steepness } from "./steepness.js";
import { type Block, hasWhiteGround } from "./survey.js";

export interface Observations {
  luminance: Luminance;
  survey: Block[];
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

/** Sharp print has a spectrum flatter than this, which no blur leaves; its lines would pass for ripples. */
const PRINT_SLOPE = 1.3;

/** The sigma that sharp photographs show, and over the root of the number of patches, how far they scatter above it. */
const OWN_SIGMA = { usual: 0.3, scatter: 2.3, most: 0.95 };
/** A plain Gaussian narrower than this is what demosaicing and resizing leave in any picture. */
const FAINT_SIGMA = 0.8;

/** The ripples that make a free-form fit worth its cost. */
const SHAKE_RIPPLES = {
  soft: 0.025,
  /** With steep edges it takes more: a shake is less likely, and the harm of a wrong one greater. */
  steep: 0.06,
  /** A shake is a thin path that passes some fine detail, so under a wide Gaussian ripples are mostly JPEG's. */
  underWideGaussian: 0.15,
};
const WIDE_SIGMA = 1.5;
/** A motion that removes less than this share of the ripples may be a bent path. */
const STRAIGHT_EXPLAINS = 0.82;
/** A free-form PSF has far more freedom than a motion, so it must bring the cost down to this share. */
const FREE_FORM_COST = 0.9;
/** The share of the ripples that a free-form PSF must remove. The fit never saw them, so they are a fair test. */
const SHAKE_EXPLAINS = { soft: 0.1, steep: 0.25 };
/** So few patches give a noisy cost. In a picture that is soft everywhere, only a plainly worse one counts. */
const SOFT_EDGE_SLACK = 1.15;

/** Edges that the blur has not touched would ring: it must fit the patches round the steepest ones too. */
function holdsAtSteepestEdges({ luminance, survey, steepness }: Observations, psf: Psf): boolean {
  if (steepness.share < BLURRED_STEEPNESS) return true;
  const patches = patchesAround(luminance, steepness.witnesses, !hasWhiteGround(survey));
  if (patches.length === 0) return true;
  const views = [viewOf(luminance, patches, 1)];
  const slack = steepness.share < SOFT_STEEPNESS ? SOFT_EDGE_SLACK : 1;
  return explain(views, psf).cost < slack * explain(views, null).cost;
}

/** Compares only where the rival fits in half a patch: elsewhere its zeros are too close to tell. */
function beats(views: View[], psf: Psf, rival: Psf): boolean {
  const extent = Math.max(rival.width, rival.height);
  const fair = views.filter(({ whittle, reduction }) => 2 * extent <= whittle.spectrum.fft.width * reduction);
  return explain(fair, psf).cost < FREE_FORM_COST * explain(fair, rival).cost;
}

/** Clipped lights distort a model's size, but they trace a shake, and at night little else does. */
function viewsWithLights({ luminance, survey, views }: Observations): View[] {
  if (hasWhiteGround(survey) || survey.every((block) => block.clippedShare === 0)) return [...views];
  return [
    ...viewsOf(
      luminance,
      survey.map((block) => ({ ...block, clippedShare: 0 })),
    ),
  ];
}

/** A free-form blur, if one explains the spectra better than a Gaussian and than the `rival`. */
function convincingShake(observations: Observations, views: View[], rival: Psf | null): Blur | null {
  const blur = shakeBlur(observations.luminance, views);
  if (!blur) return null;
  const shake = explain(views, blur.psf);
  const needed = SHAKE_EXPLAINS[observations.steepness.share < SOFT_STEEPNESS ? "soft" : "steep"];
  if (shake.ripples > (1 - needed) * explain(views, null).ripples) return null;
  if (rival && !beats(views, blur.psf, rival)) return null;
  return holdsAtSteepestEdges(observations, blur.psf) ? blur : null;
}

function seemsShaken(views: View[], gaussian: Gaussian, isSoft: boolean): boolean {
  if (!isSoft) return ripplesBeyondChance(views) > SHAKE_RIPPLES.steep;
  if (gaussian.minor < WIDE_SIGMA) return ripplesBeyondChance(views) > SHAKE_RIPPLES.soft;
  const resolving = views.filter((view) => view.reduction >= gaussian.view.reduction);
  return ripplesBeyondChance(resolving) > SHAKE_RIPPLES.underWideGaussian;
}

function isOwnSoftness({ major, view }: Gaussian): boolean {
  return major < Math.min(OWN_SIGMA.most, OWN_SIGMA.usual + OWN_SIGMA.scatter / Math.sqrt(view.patches));
}

export function chooseBlur(observations: Observations): Finding {
  const steepness = observations.steepness.share;
  const isSoft = steepness < SOFT_STEEPNESS;
  const [finest] = observations.views;
  if (!isSoft && finest.elliptical.shared[SLOPE] < PRINT_SLOPE) return looksSharp();

  const shape = bestShape(observations.views, ["disk", "motion"]);
  if (shape) {
    const blur = shapeBlur(shape);
    if (!holdsAtSteepestEdges(observations, blur.psf)) return partlySharp(shape.family);
    const mayBeBent = shape.family === "motion" && shape.explained < STRAIGHT_EXPLAINS;
    return found((mayBeBent && convincingShake(observations, [...observations.views], blur.psf)) || blur);
  }

  const gaussian = bestGaussian(observations.views);
  if (!isMeasured(gaussian)) return noDetail();
  const views = isSoft ? [...observations.views] : viewsWithLights(observations);
  const shaken = seemsShaken(views, gaussian, isSoft);
  const shake = shaken && convincingShake(observations, views, null);
  if (shake) return found(shake);

  if (!isSoft) return shaken ? partlySharp("shake") : looksSharp();
  if (steepness > BLURRED_STEEPNESS && steepness * gaussian.minor > GAUSSIAN_STEEPNESS)
    return partlySharp("gaussian");
  const lens = lensBlur(gaussian);
  const blur = lens ?? gaussianBlur(gaussian);
  if (shaken) return found(blur, ONLY_SHARPENED);
  const isFaint = !lens && Math.sqrt(gaussian.major * gaussian.minor) < FAINT_SIGMA;
  return isFaint || isOwnSoftness(gaussian) ? looksSharp() : found(blur);
}
