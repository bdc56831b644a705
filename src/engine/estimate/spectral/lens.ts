import { moffatPsf } from "../../psf/models.js";
import type { Blur } from "../../psf/psf.js";
import { parseModel } from "../../psf/spec.js";
import { fitPsf } from "./families.js";
import type { Gaussian } from "./parametric.js";

/** A soft lens has a narrow core in a wide glow. A Gaussian fits the core alone; a Moffat profile of this β fits both. */
const BETA = 2.5;
/** The full widths that are tried. A wider blur is no longer a lens in focus. */
const WIDTHS = [1.2, 1.4, 1.6, 1.8, 2, 2.3, 2.6, 3];
/** A well-focused camera leaves less than this, and undoing that brings out only grain. */
const LEAST_WIDTH = 1.8;
const WIDEST_SIGMA = 1.5;
/** The profile must beat the round Gaussian's cost by this much, and come this near the elliptical one's. */
const LEAST_GAIN = 0.003;
const NEAR_ELLIPTICAL = 0.01;

/** The softness of a lens, where that fits better than this Gaussian. */
export function lensBlur({ major, view }: Gaussian): Blur | null {
  if (major > WIDEST_SIGMA) return null;
  const toBeat = Math.min(view.round.cost - LEAST_GAIN, view.elliptical.cost + NEAR_ELLIPTICAL);
  const tried = WIDTHS.map((width) => ({ width, cost: fitPsf(view.whittle, moffatPsf(width, BETA)).cost }));
  const nearBest = Math.min(...tried.map(({ cost }) => cost)) + LEAST_GAIN;
  // A narrow profile fits as well, by leaving the rest to the fit's own Gaussian. The widest is the whole blur.
  const widest = tried.findLast(({ cost }) => cost < Math.min(toBeat, nearBest));
  return widest && widest.width >= LEAST_WIDTH ? parseModel(`moffat:${widest.width},${BETA}`) : null;
}
