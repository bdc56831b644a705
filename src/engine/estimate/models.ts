// The models that `--psf` can name. The search says which of them a blur may be, and the spectrum measures that exactly.
import type { Subject } from "../analysis/subject.js";
import type { Blur, Psf } from "../psf/psf.js";
import { momentsOf } from "../psf/taps.js";
import type { Scouting } from "./scouting.js";
import { ripplesLeftBy } from "./spectral/evidence.js";
import {
  bestGaussian,
  bestShape,
  gaussianBlur,
  isMeasured,
  ROUND_ENOUGH,
  type ShapeFamily,
  shapeBlur,
} from "./spectral/parametric.js";
import type { View } from "./spectral/view.js";

export type ModelFamily = ShapeFamily | "gaussian";

export interface MeasuredModel {
  family: ModelFamily;
  blur: Blur;
  /** The spectra leave no doubt, so no search is needed. */
  isPlain: boolean;
}

/** The variance that a pixel's own width adds to a PSF's taps, each way. */
const PIXEL_VARIANCE = 1 / 12;
const LEAST_VARIANCE = 0.09;

/** The member of each family that has the PSF's second moments, with a round one's size times `scale`. */
export function modelsLike(psf: Psf, scale = 1): Record<ModelFamily, Blur> {
  const { xx, xy, yy } = momentsOf(psf);
  const excess = Math.hypot((xx - yy) / 2, xy);
  const [major, round, minor] = [excess, 0, -excess].map(
    (own) => scale * Math.sqrt(Math.max(LEAST_VARIANCE, (xx + yy) / 2 + own - PIXEL_VARIANCE)),
  );
  const degrees = (-Math.atan2(2 * xy, xx - yy) * 90) / Math.PI;
  const axes = minor < ROUND_ENOUGH * major ? { major, minor } : { major: round, minor: round };
  return {
    gaussian: gaussianBlur({ ...axes, degrees }),
    disk: shapeBlur({ family: "disk", size: 2 * round, degrees }),
    motion: shapeBlur({ family: "motion", size: Math.max(1, Math.sqrt(24 * excess)), degrees }),
  };
}

/** Fainter ripples than this are the scene's own. */
const PLAIN_RIPPLES = 0.025;
/** A shape that leaves less than this share of the ripples is the blur. */
const DECISIVE_SHARE = 0.15;
/** In a JPEG the spectra read a disc's radius about this many pixels short, which costs a slight blur up to 0.5 dB. */
const JPEG_SHORTFALL = 0.07;
/** A narrower Gaussian is what demosaicing and resizing leave in any picture. */
const LEAST_SIGMA = 0.8;
/** Where the focus varies, the spectra show only the sharpest part: a sigma under this share of the spread that the scout sees. */
const LEAST_SCOUTED_SHARE = 0.55;

/** What the spectra show: "blank" if they hold only noise or shading. */
export function measuredModel(
  subject: Subject,
  scout: Scouting,
  views: View[],
): MeasuredModel | "blank" | undefined {
  if (views.length === 0) return "blank";
  const shape = bestShape(views, ["disk", "motion"]);
  const ripples = ripplesLeftBy(views, null);
  if (shape) {
    const shortfall = shape.family === "disk" && subject.isCompressed ? JPEG_SHORTFALL : 0;
    const blur = shapeBlur({ ...shape, size: shape.size + shortfall });
    return {
      family: shape.family,
      blur,
      isPlain:
        shape.isPlainMotion ||
        (ripples > PLAIN_RIPPLES && ripplesLeftBy(views, blur.psf) < DECISIVE_SHARE * ripples),
    };
  }
  const gaussian = bestGaussian(views);
  if (!isMeasured(gaussian)) return "blank";
  const blur = gaussianBlur(gaussian);
  // Only compression hides the ripples of a disc or a shake.
  const isPlain =
    ripples < PLAIN_RIPPLES &&
    gaussian.major > Math.max(LEAST_SIGMA, LEAST_SCOUTED_SHARE * scout.spread) &&
    subject.hasWhiteNoise(blur.psf);
  return isPlain ? { family: "gaussian", blur, isPlain } : undefined;
}
