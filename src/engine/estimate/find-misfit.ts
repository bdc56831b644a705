// How far the picture departs from its blur. Told of a large misfit, the guide draws fewer rings and less detail.

import type { Subject } from "../analysis/subject.js";
import type { Blur } from "../psf/psf.js";
import { sum } from "../statistics.js";
import { unexplainedBy } from "./trial.js";

/**
 * The misfit is this share of what a trial leaves unexplained: about 0.4 on a simulated shot with its true PSF, and up
 * to 2 on real night scenes. No PSF is taken to be exact, and past the most the picture only gets softer.
 */
const MISFIT = { share: 0.2, least: 0.1, most: 0.4 };
/** A field may be far off in places that no piece shows. On a phone's real defocus, saying so gains about 0.4 dB. */
const LEAST_OF_FIELD = 0.25;

/** As a share of the scene's contrast. A picture too small to be tried has no `subject`. */
export function findMisfit(subject: Subject | null, blur: Blur, isLight: boolean): number {
  const least = blur.field ? LEAST_OF_FIELD : MISFIT.least;
  if (!subject) return least;
  const pieces = unexplainedBy(subject, blur, isLight);
  const unexplained = sum(pieces) / pieces.length;
  return Math.min(MISFIT.most, Math.max(least, MISFIT.share * unexplained || 0));
}
