import { Plane, scoped } from "../wasm/memory.js";
import { blend, raiseTo } from "../wasm/pointwise.js";
import { dataStep } from "./data-step.js";
import { type Layer, noisiness, perBand, type Workspace } from "./layer.js";
import type { Observation } from "./read-planes.js";

export const START = {
  first: 0.15,
  last: 0.028,
  noisePower: 0.31,
  firstPower: 0.31,
  bandSlope: 1.15,
  coupling: 2.86,
  momentum: 0.46,
  parentShare: 0.03,
  lumaShare: 0.01,
  opening: 2,
  leastCoupling: 1e-4,
  chromaFirst: 0.1,
  shortening: 0.5,
  slope: 0,
};

/**
 * Improves the stack `x` in place by rounds of splitting: a least-squares step in the Fourier domain, then a
 * shrinking of each window's DCT, under a falling threshold. The result is the solver's start and its prior's guide.
 */
export function improveStart(x: Plane, layers: Layer[], observation: Observation, workspace: Workspace, schedule: number[]): void {
  scoped(() => {
    const fitData = dataStep(observation, workspace);
    let latest = new Plane(x.width, x.height);
    let previous = new Plane(x.width, x.height);
    const rounds = schedule.length;
    for (const [round, refinements] of schedule.entries()) {
      const thresholds = layers.map((layer) => thresholdAt(round, rounds, layer));
      const couplings = layers.map((layer, i) => {
        const shift = (thresholds[i] / (0.05 * layer.contrast)) ** START.slope;
        return Math.max(START.leastCoupling, START.coupling * shift * (layer.sigma / thresholds[i]) ** 2 * (round === 0 ? START.opening : 1));
      });
      fitData(x, couplings, refinements);
      for (const [i, plane] of x.layers(layers.length).entries()) {
        const { luma, precisions } = layers[i];
        const context = { precisions, companion: luma ?? plane, share: luma ? START.lumaShare : 0, parentShare: START.parentShare };
        workspace.windows.shrink(plane, perBand((frequency) => thresholds[i] ** 2 * frequency ** START.bandSlope), context);
      }
      raiseTo(0, x);
      if (round === rounds - 1) break;
      [latest, previous] = [previous, latest];
      latest.copyFrom(x);
      if (round > 0) blend(1 + START.momentum, x, -START.momentum, previous, x);
    }
  });
}

function thresholdAt(round: number, rounds: number, layer: Layer): number {
  const fall = (((layer.luma ? START.chromaFirst : START.first) * noisiness(layer) ** (START.firstPower - START.noisePower)) / START.last) ** (Math.min(1, rounds / 8) ** START.shortening);
  const ahead = rounds === 1 ? 0 : 1 - round / (rounds - 1);
  return layer.contrast * noisiness(layer) ** START.noisePower * START.last * fall ** ahead;
}
