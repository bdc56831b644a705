// The choice between no blur, a parametric one and a free-form one.
import type { Blur, Psf } from "../psf/psf.js";
import { ShakeSearch } from "./choose-shake.js";
import {
  type Finding,
  found,
  looksSharp,
  noDetail,
  ONLY_SHARPENED,
  partlySharp,
  uncertain,
} from "./findings.js";
import { holdsAtSteepestEdges, isSoft, type Observations } from "./observations.js";
import { explain } from "./spectral/evidence.js";
import { lensBlur } from "./spectral/lens.js";
import {
  bestGaussian,
  bestShape,
  type Gaussian,
  gaussianBlur,
  isMeasured,
  type ShapeEvidence,
  shapeBlur,
} from "./spectral/parametric.js";
import type { View } from "./spectral/view.js";
import { SLOPE } from "./spectral/whittle.js";
import { STEEPNESS } from "./steepness.js";

/** Under a Gaussian, a step is this steep over its sigma, and even thin lines are no steeper than this. */
const STEEPNESS_SIGMAS = { step: 0.4, line: 0.8 };
/** Sharp print has a spectrum flatter than this, which no blur leaves; its lines would pass for ripples. */
const PRINT_SLOPE = 1.3;
/** The sigma that sharp photographs show, and over the root of the number of patches, how far they scatter above it. */
const OWN_SIGMA = { usual: 0.3, scatter: 2.3, most: 0.95 };
/** A plain Gaussian narrower than this is what demosaicing and resizing leave in any picture. */
const FAINT_SIGMA = 0.8;
/** A motion that removes less than this share of the ripples may be a bent path. */
const STRAIGHT_EXPLAINS = 0.82;
/** A free-form PSF has far more freedom than a motion, so it must bring the cost down to this share. */
const FREE_FORM_COST = 0.9;

function convincingShake(search: ShakeSearch): Blur | null {
  const shake = search.run();
  return shake?.isConvincing ? shake.blur : null;
}

/** Compares only where the rival fits in half a patch: elsewhere its zeros are too close to tell. */
function beats(views: View[], psf: Psf, rival: Psf): boolean {
  const extent = Math.max(rival.width, rival.height);
  const fair = views.filter(({ whittle, reduction }) => 2 * extent <= whittle.spectrum.fft.width * reduction);
  return explain(fair, psf).cost < FREE_FORM_COST * explain(fair, rival).cost;
}

/** A bent path has nearly a motion's zeros. So has one with a bright knot at each end, which leaves edges steep. */
function shapeOrShake(observations: Observations, shape: ShapeEvidence): Finding {
  const blur = shapeBlur(shape);
  const holds = holdsAtSteepestEdges(observations, blur.psf);
  if (shape.family === "motion" && (!holds || shape.explained < STRAIGHT_EXPLAINS)) {
    const shake = convincingShake(new ShakeSearch(observations));
    if (shake && (!holds || beats([...observations.views], shake.psf, blur.psf))) return found(shake);
  }
  return holds ? found(blur) : partlySharp(shape.family);
}

function isOwnSoftness({ major, view }: Gaussian): boolean {
  return major < Math.min(OWN_SIGMA.most, OWN_SIGMA.usual + OWN_SIGMA.scatter / Math.sqrt(view.patches));
}

function noWiderThan(gaussian: Gaussian, sigma: number): Gaussian {
  return { ...gaussian, major: Math.min(gaussian.major, sigma), minor: Math.min(gaussian.minor, sigma) };
}

/** For a soft picture in which no other blur was found. */
function gentleBlur(gaussian: Gaussian, steepness: number, hasRipples: boolean): Finding {
  const mayBeInFocus = steepness > STEEPNESS.blurred;
  if (mayBeInFocus && steepness * gaussian.minor > STEEPNESS_SIGMAS.line) return partlySharp("gaussian");
  const lens = lensBlur(gaussian);
  const isFaint = !lens && Math.sqrt(gaussian.major * gaussian.minor) < FAINT_SIGMA;
  if (hasRipples) {
    // They may be a pattern in the scene, which widens the spectrum's Gaussian too.
    const cautious = noWiderThan(gaussian, STEEPNESS_SIGMAS.step / Math.max(0, steepness));
    return isFaint ? uncertain() : found(lens ?? gaussianBlur(cautious), ONLY_SHARPENED);
  }
  if (isFaint || isOwnSoftness(gaussian)) return mayBeInFocus ? looksSharp() : uncertain();
  return found(lens ?? gaussianBlur(gaussian));
}

/** The picture must have a view. */
export function chooseBlur(observations: Observations): Finding {
  const [finest] = observations.views;
  if (!isSoft(observations) && finest.elliptical.shared[SLOPE] < PRINT_SLOPE) return looksSharp();

  const shape = bestShape(observations.views, ["disk", "motion"]);
  if (shape) return shapeOrShake(observations, shape);

  const gaussian = bestGaussian(observations.views);
  if (!isMeasured(gaussian)) return noDetail();
  const search = new ShakeSearch(observations);
  const hasRipples = search.isWorthwhile();
  const shake = hasRipples && convincingShake(search);
  if (shake) return found(shake);

  if (isSoft(observations)) return gentleBlur(gaussian, observations.steepness.share, hasRipples);
  return hasRipples ? partlySharp("shake") : looksSharp();
}
