// How far the picture departs from its blur. Told of a large mismatch, the guide draws fewer rings and less detail.
import type { Subject } from "../../analysis/subject.js";
import { appraise } from "../../estimate/appraise.js";
import type { Blur } from "../../psf/psf.js";
import { sum } from "../../statistics.js";
import { unexplainedBy } from "./trial.js";

/** The mismatch is this many times the root of the PSF's drift. That restored simulated shots and real pairs best. */
const DRIFT_GAIN = 1.5;
/**
 * Round lamps even the true PSF drifts far. So from this mismatch on, it is this `share` of what a trial restoration leaves
 * unexplained. Past the `most`, the picture only gets softer.
 */
const TRIED = { from: 0.15, share: 0.2, most: 0.4 };

/** As a share of the scene's contrast. */
export function findMismatch(subject: Subject, blur: Blur, isLight: boolean): number {
  const drifted = DRIFT_GAIN * Math.sqrt(appraise(subject, blur).drift);
  if (drifted < TRIED.from) return drifted;
  const pieces = unexplainedBy(subject, blur, isLight);
  return Math.min(TRIED.most, Math.max(TRIED.from, (TRIED.share * sum(pieces)) / pieces.length || 0));
}
