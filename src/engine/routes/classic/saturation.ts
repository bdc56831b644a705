// Saturated pixels, and the ringing round them. On the problem, see Whyte, Sivic and Zisserman, "Deblurring shaken
// and partially saturated images", IJCV, 2014.

import { coloursOf, type Observation } from "../../analysis/read-planes.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { highest, lightAboveClipped, lowest, raiseTo } from "../../wasm/pointwise.js";
import type { Workspace } from "../picture/workspace.js";
import { dataStep } from "./data-step.js";

const PROBE = {
  /** A trial deblurring, gentle enough to ring little. */
  coupling: 0.02,
  /** It adds (sigma / this)² to the coupling, so that noise is not taken for light. */
  contrast: 0.04,
  /** Beside a dark edge, plain white rings up to about this far above itself. */
  margin: 0.08,
  /** Less light than this beyond the margin, in pixels of full brightness, leaves no visible ring. */
  light: 0.5,
};

/**
 * Whether some clipped samples stand for light that is brighter than white. White paper and a sky that just
 * reaches white do not, and need no special care.
 */
export function hidesLight(observation: Observation, workspace: Workspace, sigma: number): boolean {
  return coloursOf(observation).some((colour) => {
    const { values, weights } = colour;
    if (lowest(weights) >= 0) return false;
    return scoped(() => {
      const trial = new Plane(values.width, values.height);
      trial.copyFrom(values);
      raiseTo(0, trial);
      dataStep(colour, workspace)(trial, [PROBE.coupling + (sigma / PROBE.contrast) ** 2], 0);
      return lightAboveClipped(trial, values, weights, PROBE.margin) > PROBE.light;
    });
  });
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
