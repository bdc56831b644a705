import { Groups } from "../wasm/groups.js";
import { Plane, scoped } from "../wasm/memory.js";
import { blend, raiseTo } from "../wasm/pointwise.js";
import { dataStep } from "./data-step.js";
import type { Round } from "./effort.js";
import { contextOf, type Layer, noisiness, perBand, type Workspace } from "./layer.js";
import type { Observation } from "./read-planes.js";

export const START = {
  first: 0.25,
  chromaFirst: 0.1,
  last: 0.06,
  noisePower: 0.4,
  bandSlope: 0.9,
  coupling: 2,
  opening: 7,
  leastCoupling: 1e-4,
  momentum: 0.72,
  parentShare: 0.025,
  groupEnergy: 28,
  groupPeriod: 27,
  fullRounds: 8,
};

export const TRUST = { none: 0.2, full: 0.6 };
export const LEAD = { fall: 1.28, coupling: 0.012, refinements: 3, momentum: 0.8, most: 40 };

/** A round with its numbers worked out: a threshold and a coupling for each layer. */
interface Stage extends Round {
  thresholds: number[];
  couplings: number[];
  momentum: number;
}

export function improveStart(
  x: Plane,
  layers: Layer[],
  observation: Observation,
  workspace: Workspace,
  rounds: Round[],
  glare: number,
): void {
  const lead = leadIn(layers, glare);
  const stages = [...lead, ...mainStages(layers, rounds, lead.length > 0)];
  scoped(() => {
    const fitData = dataStep(observation, workspace);
    let latest = new Plane(x.width, x.height);
    let previous = new Plane(x.width, x.height);
    let groups: Groups | undefined;
    for (const [number, stage] of stages.entries()) {
      fitData(x, stage.couplings, stage.refinements);
      for (const [i, plane] of x.layers(layers.length).entries()) {
        const energy = stage.thresholds[i] ** 2;
        const energies = perBand((frequency) => energy * frequency ** START.bandSlope);
        const byWindows = (noisy: Plane): void =>
          workspace.windows.shrink(noisy, energies, contextOf(layers[i], noisy, START.parentShare));
        if (stage.denoiser === "windows" || layers[i].luma) {
          byWindows(plane);
          continue;
        }
        groups ??= new Groups(plane.width, plane.height, START.groupPeriod);
        if (stage.reach) groups.match(latest.layers(layers.length)[i], stage.reach, 7 * number);
        groups.fit(plane, START.groupEnergy * energy, layers[i].precisions);
        const [fallback] = previous.layers(layers.length);
        fallback.copyFrom(plane);
        byWindows(fallback);
        groups.shrink(plane, fallback, TRUST);
      }
      raiseTo(0, x);
      if (number === stages.length - 1) break;
      [latest, previous] = [previous, latest];
      latest.copyFrom(x);
      if (number > 0) blend(1 + stage.momentum, x, -stage.momentum, previous, x);
    }
  });
}

function mainStages(layers: Layer[], rounds: Round[], isLed: boolean): Stage[] {
  return rounds.map((round, number) => {
    const thresholds = layers.map((layer) => thresholdAt(number, rounds.length, layer));
    const firmness = START.coupling * (number === 0 && !isLed ? START.opening : 1);
    const couplings = layers.map(({ sigma }, i) =>
      Math.max(START.leastCoupling, firmness * (sigma / thresholds[i]) ** 2),
    );
    return { ...round, thresholds, couplings, momentum: START.momentum };
  });
}

function leadIn(layers: Layer[], glare: number): Stage[] {
  if (glare === 0) return [];
  const fall = glare / START.first;
  const count = Math.min(LEAD.most, Math.ceil(Math.log(fall) / Math.log(LEAD.fall)));
  return Array.from({ length: count }, (_, number) => ({
    denoiser: "windows",
    refinements: LEAD.refinements,
    thresholds: layers.map((layer) => thresholdAt(0, START.fullRounds, layer) * fall ** (1 - number / count)),
    couplings: layers.map((layer) =>
      Math.max(LEAD.coupling, START.coupling * (layer.sigma / thresholdAt(0, START.fullRounds, layer)) ** 2),
    ),
    momentum: LEAD.momentum,
  }));
}

function thresholdAt(round: number, rounds: number, layer: Layer): number {
  const first = layer.luma ? START.chromaFirst : START.first;
  const fall = (first / START.last) ** Math.sqrt(Math.min(1, rounds / START.fullRounds));
  const ahead = rounds === 1 ? 0 : 1 - round / (rounds - 1);
  return layer.contrast * noisiness(layer) ** START.noisePower * START.last * fall ** ahead;
}
