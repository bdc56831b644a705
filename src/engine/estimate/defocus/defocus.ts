// Defocus that changes with depth: a disc of its own radius at each place.

import type { Subject } from "../../analysis/subject.js";
import { discField } from "../../psf/disc-field.js";
import type { Blur } from "../../psf/psf.js";
import { quantile } from "../../statistics.js";
import { type BlurMap, mapOf } from "../blur-map.js";
import { type Scouting, SHARP_SPREAD } from "../scouting.js";
import { RADIUS_IN_SPREADS, refinedMap } from "./radius-map.js";

/** The map counts the lens's and the scene's own softness too, so this share of it is undone. */
const UNDONE = 0.96;
/** Under one disc, a map's spreads differ by less than this ratio, once this share is left out at each end. */
const VARIATION = { ratio: 1.25, tail: 0.1 };

export const depthMapOf = (subject: Subject, scout: Scouting): BlurMap =>
  refinedMap(subject, mapOf(subject, scout));

/** The map's discs. What is about as sharp as a lens draws is left as it is. */
export function defocusOf({ columns, rows, spreads }: BlurMap): Blur {
  const radii = spreads.map(
    (spread) => UNDONE * RADIUS_IN_SPREADS * Math.max(0, Math.min(spread, 2 * spread - SHARP_SPREAD)),
  );
  return discField(columns, rows, radii);
}

export function variesWithDepth({ spreads }: BlurMap): boolean {
  return quantile(spreads, 1 - VARIATION.tail) > VARIATION.ratio * quantile(spreads, VARIATION.tail);
}
