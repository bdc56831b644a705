import { Plane, scoped } from "../../wasm/memory.js";
import { raiseTo } from "../../wasm/pointwise.js";
import type { Observation } from "../tiles/read-planes.js";
import type { Workspace } from "../workspace.js";
import { dataStep } from "./data-step.js";

/** Gentle enough to ring little. */
const COUPLING = 0.02;
/** The first step adds (sigma / this)² to the coupling, so that noise is not taken for light. */
const CONTRAST = 0.04;

/** A quick deblurring of one colour, by data steps alone. */
export interface Trial {
  colour: Observation;
  /** The estimate after `steps` steps. It goes on from the steps already made, in the same plane. */
  after(steps: number): Plane;
}

export function trialOf(colour: Observation, workspace: Workspace, sigma: number): Trial {
  const estimate = new Plane(colour.values.width, colour.values.height);
  estimate.copyFrom(colour.values);
  let made = 0;
  return {
    colour,
    after: (steps) =>
      scoped(() => {
        const fitData = dataStep(colour, workspace);
        for (; made < steps; made++) {
          raiseTo(0, estimate);
          fitData(estimate, [COUPLING + (made === 0 ? (sigma / CONTRAST) ** 2 : 0)], 0);
        }
        return estimate;
      }),
  };
}
