// Half-quadratic splitting: Geman and Yang, "Nonlinear image recovery with half-quadratic regularization", IEEE TIP,
// 1995. A denoiser stands for the prior's step, as in plug-and-play methods.

import type { Observation } from "../../analysis/read-planes.js";
import { CHROMA_LIFT } from "../../problem/fidelity/opponent.js";
import { contextOf, GROUP_PERIOD, type Layer, perBand } from "../../problem/prior/layer.js";
import { Groups } from "../../wasm/groups.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { blend, fromOpponent, multiply, raiseTo, toOpponent } from "../../wasm/pointwise.js";
import type { Workspace } from "../picture/workspace.js";
import { dataStep } from "./data-step.js";
import type { Stage } from "./schedule.js";
import type { Subproblem } from "./subproblems.js";

/** Detail at one frequency makes detail at the next likelier: this share of its energy counts there. */
const PARENT_SHARE = 0.025;
/** A group's threshold over a window's, in energy: one direction of a group gathers the noise of many coefficients. */
const GROUP_ENERGY = 28;
/** Only luma's last rounds use every row of windows. Before them, alternate rows lose 0.01 dB for half the time. */
const FINISHING_ROUNDS = 2;
/** The share of its directions that a group must find empty to be believed: text and sharp corners find few. */
const TRUST = { none: 0.2, full: 0.6 };

/**
 * Moves the stack `x` from the blurred picture to near the answer, by half-quadratic splitting with momentum. The
 * solver's first-order steps would need about a hundred iterations for the frequencies that the blur has weakened.
 */
export function improveStart(
  { x, layers, observation }: Subproblem,
  workspace: Workspace,
  stages: Stage[],
): void {
  scoped(() => {
    const fitData = dataStep(observation, workspace);
    const fitGlare = stages[0]?.fitsGlare ? dataStep(twoSided(observation), workspace) : fitData;
    const denoise = denoiser(layers, workspace);
    let latest = new Plane(x.width, x.height);
    let previous = new Plane(x.width, x.height);
    for (const [number, stage] of stages.entries()) {
      (stage.fitsGlare ? fitGlare : fitData)(x, stage.couplings, stage.refinements);
      denoise(x, stage, latest, number, number >= stages.length - FINISHING_ROUNDS);
      if (layers.length === 3) fromOpponent(x, CHROMA_LIFT);
      raiseTo(0, x);
      if (layers.length === 3) toOpponent(x, CHROMA_LIFT);
      if (number === stages.length - 1) break;
      [latest, previous] = [previous, latest];
      latest.copyFrom(x);
      if (number > 0) blend(1 + stage.momentum, x, -stage.momentum, previous, x);
    }
  });
}

function twoSided(observation: Observation): Observation {
  const weights = new Plane(observation.weights.width, observation.weights.height);
  multiply(observation.weights, observation.weights, weights);
  return { ...observation, weights };
}

/** Denoises the stack `x` in place. Groups are matched on `pilot`, the last round's result, and skip the chromas. */
function denoiser(layers: Layer[], { windows }: Workspace) {
  let groups: Groups | undefined;
  let fallback: Plane | undefined;
  return (x: Plane, stage: Stage, pilot: Plane, number: number, isFinishing: boolean): void => {
    for (const [i, plane] of x.layers(layers.length).entries()) {
      const energy = stage.thresholds[i] ** 2;
      const energies = perBand((frequency) => energy * frequency ** stage.bandSlope);
      const context = contextOf(layers[i], plane, PARENT_SHARE);
      if (stage.denoiser === "windows" || layers[i].luma) {
        windows.shrink(plane, energies, context, isFinishing && !layers[i].luma ? undefined : number % 2);
        continue;
      }
      groups ??= new Groups(plane.width, plane.height, stage.matching?.period ?? GROUP_PERIOD);
      fallback ??= new Plane(plane.width, plane.height);
      if (stage.matching) groups.match(pilot.layers(layers.length)[i], stage.matching.reach, number);
      groups.fit(plane, GROUP_ENERGY * energy, layers[i].precisions);
      fallback.copyFrom(plane);
      windows.shrink(fallback, energies, context, number % 2);
      groups.shrink(plane, fallback, TRUST);
    }
  };
}
