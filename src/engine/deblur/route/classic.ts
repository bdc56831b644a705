import { Plane, scoped } from "../../wasm/memory.js";
import { fromOpponent, lowest, toOpponent } from "../../wasm/pointwise.js";
import { combineRuns } from "../descend.js";
import { doubtMisfits } from "../fidelity/doubt.js";
import { CHROMA_LIFT } from "../fidelity/opponent.js";
import { hidesLight, ringingAmplitudeOf } from "../fidelity/saturation.js";
import type { Noise } from "../noise.js";
import type { Recipe } from "../recipe.js";
import { stagesOf } from "../start/schedule.js";
import { improveStart } from "../start/start.js";
import { trialOf } from "../start/trial.js";
import type { TileObservation } from "../tiles/observe.js";
import { coloursOf, type Observation } from "../tiles/read-planes.js";
import { type Workspace, workspaceFor } from "../workspace.js";
import { CHROMA_EFFORTS, type Effort, LUMA_EFFORTS } from "./effort.js";
import { solvePart, splitIntoParts } from "./parts.js";
import type { Restored } from "./route.js";

/** Half-quadratic splitting, then the solver. `adjust` lets a benchmark measure what each part of the effort adds. */
export function classicRoute(
  observation: TileObservation,
  { psf, noise, quality, degradation, solver }: Recipe,
  adjust = (effort: Effort): Effort => effort,
): Restored {
  const { values, colours, isWhole } = observation;
  const workspace = workspaceFor(values.layers(colours)[0], psf);
  const hasHiddenLight = weighSaturation(observation, workspace, noise);
  const ringingAmplitude = ringingAmplitudeOf(observation, hasHiddenLight);
  const conditions = { degradation, isWhole, hasHiddenLight, ringingAmplitude };
  const x = new Plane(values.width, values.height);
  x.copyFrom(values);
  if (colours === 3) toOpponent(x, CHROMA_LIFT);
  const runs = splitIntoParts(x, observation, hasHiddenLight, noise, workspace).map((part, i) => {
    const effort = adjust(i === 0 ? LUMA_EFFORTS[quality][degradation] : CHROMA_EFFORTS[quality]);
    const stages = stagesOf(effort.rounds, effort.schedule, part.layers, conditions);
    improveStart(part.x, part.layers, part.observation, workspace, stages);
    return solvePart(part, effort, solver, workspace);
  });
  if (colours === 3) fromOpponent(x, CHROMA_LIFT);
  return { ...combineRuns(runs), planes: x };
}

/** Whether the tile has light beyond white. If it has, and the model is inexact, the samples that misfit lose weight. */
function weighSaturation(
  observation: Observation,
  workspace: Workspace,
  { sigmas: [sigma], isRough }: Noise,
): boolean {
  if (lowest(observation.weights) >= 0) return false;
  return scoped(() => {
    const trials = coloursOf(observation).map((colour) => trialOf(colour, workspace, sigma));
    const hasHiddenLight = trials.some(hidesLight);
    if (hasHiddenLight && isRough) doubtMisfits(trials, workspace, sigma);
    return hasHiddenLight;
  });
}
