import type { Noise } from "../../analysis/noise-model.js";
import { coloursOf, type Observation } from "../../analysis/read-planes.js";
import type { Fidelity } from "../../problem/fidelity/fidelity.js";
import { gaussianFidelity } from "../../problem/fidelity/gaussian.js";
import { inOpponentBasis } from "../../problem/fidelity/opponent.js";
import { poissonFidelity } from "../../problem/fidelity/poisson.js";
import { eachLayer } from "../../problem/operator/operator.js";
import type { Layer } from "../../problem/prior/layer.js";
import { onLayers } from "../../problem/prior/prior.js";
import { floorOf, misfitOf, type Problem } from "../../problem/problem.js";
import { smallGradient } from "../../problem/stop.js";
import type { Plane } from "../../wasm/memory.js";
import { multiply } from "../../wasm/pointwise.js";
import type { Workspace } from "../picture/workspace.js";
import type { Effort } from "./effort.js";
import { describeLayers } from "./layers.js";

/** One convex problem: a stack of planes, and what was observed of them. */
export interface Subproblem {
  x: Plane;
  layers: Layer[];
  observation: Observation;
  fidelity: Fidelity;
}

/**
 * Least squares is the same in any orthonormal basis, so luma and the chromas are separate problems, and the
 * chromas can take less work. Clipping and photon noise act on R, G and B, which ties the three into one.
 */
export function subproblemsOf(
  x: Plane,
  observation: Observation,
  hasHiddenLight: boolean,
  noise: Noise,
  workspace: Workspace,
): Subproblem[] {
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

/** The barrier then lifts pure black by about a fiftieth of the noise. */
const BARRIER_TOLERANCE = 1e-3;

/** The subproblem's `x` is the priors' pilot. */
export function problemOf(
  { x, layers, fidelity }: Subproblem,
  effort: Effort,
  { blur, windows }: Workspace,
): Problem {
  const { sigma } = layers[0];
  const priors = layers.map((layer, i) => effort.prior(windows, x.layers(layers.length)[i], layer));
  const lipschitz =
    blur.squaredNorm * fidelity.curvature + Math.max(...priors.map((prior) => prior.curvature));
  return {
    misfit: misfitOf(eachLayer(blur, layers.length), fidelity),
    priors: onLayers(priors),
    floor: floorOf(x, sigma),
    metric: { lipschitz },
    stop: smallGradient(effort, sigma),
    barrierTolerance: BARRIER_TOLERANCE,
  };
}
