import type { Psf } from "../psf/psf.js";
import type { Luminance } from "./luminance.js";
import { explain } from "./spectral/evidence.js";
import { patchesAround } from "./spectral/patches.js";
import { type View, viewOf, viewsOf } from "./spectral/view.js";
import { STEEPNESS, type Steepness, steepnessOf } from "./steepness.js";
import { type Block, hasWhiteGround, surveyOf } from "./survey.js";

/** All that is measured of a picture before any blur is tried. Use it within one `scoped` call. */
export interface Observations {
  luminance: Luminance;
  survey: Block[];
  steepness: Steepness;
  /** None if the picture is flat. */
  views: Iterable<View>;
}

/** So few patches give a noisy cost. In a picture that is soft everywhere, only a plainly worse one counts. */
const SOFT_EDGE_SLACK = 1.15;

export function observe(luminance: Luminance): Observations {
  const survey = surveyOf(luminance);
  return { luminance, survey, steepness: steepnessOf(survey), views: viewsOf(luminance, survey) };
}

export const isSoft = ({ steepness }: Observations) => steepness.share < STEEPNESS.soft;

/** Edges that the blur has not touched would ring: it must fit the patches round the steepest ones too. */
export function holdsAtSteepestEdges(observations: Observations, psf: Psf): boolean {
  const { luminance, survey, steepness } = observations;
  if (steepness.share < STEEPNESS.blurred) return true;
  const patches = patchesAround(luminance, steepness.witnesses, !hasWhiteGround(survey));
  if (patches.length === 0) return true;
  const views = [viewOf(luminance, patches, 1)];
  return explain(views, psf).cost < (isSoft(observations) ? SOFT_EDGE_SLACK : 1) * explain(views, null).cost;
}
