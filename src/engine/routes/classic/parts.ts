import type { Noise } from "../../analysis/noise-model.js";
import { coloursOf, type Observation } from "../../analysis/read-planes.js";
import { descend, type Run, type SolverChoices, type StopRule } from "../../deblur/descend.js";
import { floorOf, pictureObjective } from "../../deblur/objective.js";
import type { Workspace } from "../../deblur/workspace.js";
import type { Fidelity } from "../../problem/fidelity/fidelity.js";
import { gaussianFidelity } from "../../problem/fidelity/gaussian.js";
import { inOpponentBasis } from "../../problem/fidelity/opponent.js";
import { poissonFidelity } from "../../problem/fidelity/poisson.js";
import type { Layer } from "../../problem/prior/layer.js";
import type { PriorMaker } from "../../problem/prior/prior.js";
import { type Plane, scoped } from "../../wasm/memory.js";
import { multiply } from "../../wasm/pointwise.js";
import { describeLayers } from "./layers.js";

/** One convex problem: a stack of planes, and what was observed of them. */
export interface Part {
  x: Plane;
  layers: Layer[];
  observation: Observation;
  fidelity: Fidelity;
}

/**
 * Least squares is the same in any orthonormal basis, so luma and the chromas are separate problems, and the
 * chromas can take less work. Clipping and photon noise act on R, G and B, which ties the three into one.
 */
export function splitIntoParts(
  x: Plane,
  observation: Observation,
  hasHiddenLight: boolean,
  noise: Noise,
  workspace: Workspace,
): Part[] {
  const { values, weights, colours } = observation;
  const layers = describeLayers(x, colours, noise, workspace);
  if (colours === 1 || noise.photons || hasHiddenLight) {
    const fidelity = noise.photons
      ? poissonFidelity(values, weights, noise.photons)
      : gaussianFidelity(values, weights);
    return [{ x, layers, observation, fidelity: colours === 1 ? fidelity : inOpponentBasis(fidelity) }];
  }
  values.copyFrom(x);
  // What is clipped here is plain white, and counts as observed.
  multiply(weights, weights, weights);
  const channels = coloursOf(observation);
  return channels.map(({ values }, i) => {
    const own = { ...channels[0], values };
    const fidelity = gaussianFidelity(own.values, own.weights);
    return { x: x.layers(colours)[i], layers: [layers[i]], observation: own, fidelity };
  });
}

/** Runs the solver from the part's `x`, which is also the prior's guide. */
export function solvePart(
  { x, layers, fidelity }: Part,
  effort: StopRule & { prior: PriorMaker },
  solver: SolverChoices,
  workspace: Workspace,
): Run {
  return scoped(() => {
    const { sigma } = layers[0];
    const priors = layers.map((layer, i) =>
      effort.prior(workspace.windows, x.layers(layers.length)[i], layer),
    );
    const objective = pictureObjective(workspace.blur, fidelity, priors, floorOf(x, sigma));
    return descend(x, objective, sigma, effort, solver);
  });
}
