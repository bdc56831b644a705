// Saturated pixels, and the ringing round them. On the problem, see Whyte, Sivic and Zisserman, "Deblurring shaken
// and partially saturated images", IJCV, 2014.
import { highest, lightAboveClipped, lowest } from "../../wasm/pointwise.js";
import type { Trial } from "../start/trial.js";
import type { Observation } from "../tiles/read-planes.js";

const PROBE = {
  /** Beside a dark edge, plain white rings up to about this far above itself. */
  margin: 0.08,
  /** Less light than this beyond the margin, in pixels of full brightness, leaves no visible ring. */
  light: 0.5,
};

/**
 * Whether some clipped samples stand for light that is brighter than white. White paper and a sky that just
 * reaches white do not, and need no special care.
 */
export function hidesLight({ colour: { values, weights }, after }: Trial): boolean {
  return lowest(weights) < 0 && lightAboveClipped(after(1), values, weights, PROBE.margin) > PROBE.light;
}

const RINGING = {
  /** Clipped lights are taken to ring this many times as strongly as white. */
  hidden: 3,
  /** Stars and beads this many times as bright as the rest of the picture ring too, though nothing is clipped. */
  least: 2,
};

/** How strong the rings round the tile's brightest lights may be, or 0 if it has none out of the ordinary. */
export function ringingAmplitudeOf({ values }: Observation, hasHiddenLight: boolean): number {
  const brightest = highest(values);
  if (hasHiddenLight) return RINGING.hidden * brightest;
  const above = brightest - Math.max(0, lowest(values));
  return above > RINGING.least ? above : 0;
}
