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
const STRAIGHT_EXPLAINS = 0.8;
/** A free-form PSF has far more freedom than a motion, so it must bring the cost down to this share. */
const FREE_FORM_COST = 0.9;

function convincingShake(search: ShakeSearch): Blur | null {
  const shake = search.run();
  return shake?.isConvincing ? shake.blur : null;
}

/** The views in which the PSF fits in half a patch: elsewhere its zeros are too close to tell. */
function viewsResolving({ width, height }: Psf, views: Iterable<View>): View[] {
  const extent = Math.max(width, height);
  return [...views].filter(({ whittle, reduction }) => 2 * extent <= whittle.spectrum.fft.width * reduction);
}

/** A bent path has nearly a motion's zeros. So has one with a bright knot at each end, which leaves edges steep. */
function motionOrShake(observations: Observations, motion: Blur): Finding {
  const views = viewsResolving(motion.psf, observations.views);
  const straight = explain(views, motion.psf);
  const holds = holdsAtSteepestEdges(observations, motion.psf);
  if (holds && straight.ripples <= (1 - STRAIGHT_EXPLAINS) * explain(views, null).ripples)
    return found(motion);
  const shake = convincingShake(new ShakeSearch(observations));
  if (!holds) return shake ? found(shake) : partlySharp("motion");
  return found(shake && explain(views, shake.psf).cost < FREE_FORM_COST * straight.cost ? shake : motion);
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
  if (shape) {
    const blur = shapeBlur(shape);
    if (shape.family === "motion") return motionOrShake(observations, blur);
    return holdsAtSteepestEdges(observations, blur.psf) ? found(blur) : partlySharp("disk");
  }

  const gaussian = bestGaussian(observations.views);
  if (!isMeasured(gaussian)) return noDetail();
  const search = new ShakeSearch(observations);
  const hasRipples = search.isWorthwhile();
  const shake = hasRipples && convincingShake(search);
  if (shake) return found(shake);

  if (isSoft(observations)) return gentleBlur(gaussian, observations.steepness.share, hasRipples);
  return hasRipples ? partlySharp("shake") : looksSharp();
}
