import { Plane, scoped } from "../../wasm/memory.js";
import { highest, lightAboveClipped, lowest, raiseTo } from "../../wasm/pointwise.js";
import type { Workspace } from "../prior/layer.js";
import { dataStep } from "../start/data-step.js";
import { coloursOf, type Observation } from "../tiles/read-planes.js";

const PROBE = {
  /** A gentle trial deblurring, which rings little. */
  coupling: 0.02,
  /** It adds (sigma / this)² to the coupling, so that noise stays under the margin. */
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
  return coloursOf(observation).some((own) => {
    if (lowest(own.weights) >= 0) return false;
    return scoped(
      () =>
        lightAboveClipped(trialOf(own, workspace, sigma, 1), own.values, own.weights, PROBE.margin) >
        PROBE.light,
    );
  });
}

/** A quick, gentle deblurring of one colour. */
export function trialOf(colour: Observation, workspace: Workspace, sigma: number, steps: number): Plane {
  const trial = new Plane(colour.values.width, colour.values.height);
  trial.copyFrom(colour.values);
  const fitData = dataStep(colour, workspace);
  for (let step = 0; step < steps; step++) {
    raiseTo(0, trial);
    fitData(trial, [PROBE.coupling + (step === 0 ? (sigma / PROBE.contrast) ** 2 : 0)], 0);
  }
  return trial;
}

const GLARE = {
  /** Clipped lights are taken to ring this many times as strongly as white. */
  hidden: 3,
  /** Stars and beads this many times as bright as the rest of the picture ring too, though nothing is clipped. */
  least: 2,
};

/** How strong the rings round the tile's brightest lights may be, or 0 if it has none out of the ordinary. */
export function glareOf({ values }: Observation, hasHiddenLight: boolean): number {
  const brightest = highest(values);
  if (hasHiddenLight) return GLARE.hidden * brightest;
  const above = brightest - Math.max(0, lowest(values));
  return above > GLARE.least ? above : 0;
}
