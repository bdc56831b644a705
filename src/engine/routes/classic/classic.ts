import { combineRuns, descend } from "../../problem/descend.js";
import { CHROMA_LIFT } from "../../problem/fidelity/opponent.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { fromOpponent, toOpponent } from "../../wasm/pointwise.js";
import { Windows } from "../../wasm/windows.js";
import type { TileObservation } from "../picture/observe.js";
import type { ClassicModel, Framing, Restored } from "../picture/recipe.js";
import type { TileBlur } from "../picture/workspace.js";
import type { Choices } from "../route.js";
import { degradationOf, type Effort, effortFor } from "./effort.js";
import { hidesLight, ringingAmplitudeOf } from "./saturation.js";
import { stagesOf } from "./schedule.js";
import { improveStart } from "./start.js";
import { problemOf, subproblemsOf } from "./subproblems.js";

/** Half-quadratic splitting, then the solver. `adjust` lets a benchmark measure what each part of the effort adds. */
export function classicRoute(
  observation: TileObservation,
  tile: TileBlur,
  recipe: ClassicModel & Pick<Framing, "psf" | "levels">,
  { quality, strength, solver }: Choices,
  adjust = (effort: Effort): Effort => effort,
): Restored {
  const noise = { ...recipe.noise, sigmas: recipe.noise.sigmas.map((sigma) => sigma / Math.sqrt(strength)) };
  const degradation = degradationOf(recipe.psf, noise);
  const { values, colours, isWhole } = observation;
  const workspace = { ...tile, windows: new Windows(tile.fft.width, tile.fft.height) };
  const hasHiddenLight = hidesLight(observation, workspace, noise.sigmas[0]);
  const difficulties = {
    isRimHarmless: isWhole && !hasHiddenLight && degradation !== "ringing",
    ringingAmplitude: ringingAmplitudeOf(observation, hasHiddenLight),
    hasGlare: recipe.levels.hasGlare,
  };
  const x = new Plane(values.width, values.height);
  x.copyFrom(values);
  if (colours === 3) toOpponent(x, CHROMA_LIFT);
  const runs = subproblemsOf(x, observation, hasHiddenLight, noise, workspace).map((own, i) => {
    const effort = adjust(effortFor(quality, degradation, i > 0));
    improveStart(own, workspace, stagesOf(effort, own.layers, difficulties));
    return scoped(() => descend(own.x, problemOf(own, effort, workspace), solver));
  });
  if (colours === 3) fromOpponent(x, CHROMA_LIFT);
  return { ...combineRuns(runs), planes: x };
}
