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
import { Plane } from "../../wasm/memory.js";
import { multiply } from "../../wasm/pointwise.js";
import type { Workspace } from "../picture/workspace.js";
import type { Effort } from "./effort.js";

/** One convex problem: a stack of planes, and what was observed of them. */
export interface Subproblem {
  x: Plane;
  layers: Layer[];
  observation: Observation;
  fidelity: Fidelity;
}

/** The size of edges, where grey's is 1. A grey pixel's orthonormal luma is √3 times its value; colour edges are weak. */
const CONTRAST = { luma: Math.sqrt(3), chroma: 0.5 };

/** The layers of the stack `x`, which still holds the observed picture. */
function layersOf(x: Plane, colours: number, { sigmas, photons }: Noise, { blur }: Workspace): Layer[] {
  const [luma] = x.layers(colours);
  const contrast = colours === 1 ? 1 : CONTRAST.luma;
  const precisions = new Plane(luma.width, luma.height);
  const { samples } = precisions;
  samples.fill(1);
  if (photons) {
    // Blurring once more averages the noise out of the brightness that sets the variance.
    blur.apply(luma, precisions);
    for (let at = 0; at < samples.length; at++)
      samples[at] = (photons.level + photons.shift) / (Math.max(0, samples[at] / contrast) + photons.shift);
  }
  const shared = { precisions, highestPrecision: photons ? 1 + photons.level / photons.shift : 1 };
  return sigmas.map((sigma, i) =>
    i === 0 ? { ...shared, sigma, contrast } : { ...shared, sigma, contrast: CONTRAST.chroma, luma },
  );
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
  const layers = layersOf(x, colours, noise, workspace);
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
