import type { Plane } from "../../wasm/memory.js";
import { multiply } from "../../wasm/pointwise.js";
import { type Fidelity, gaussianFidelity, inOpponentBasis, poissonFidelity } from "../fidelity/fidelity.js";
import type { Layer, Workspace } from "../prior/layer.js";
import type { Recipe } from "../recipe.js";
import type { Observation } from "../tiles/read-planes.js";
import { CHROMA_EFFORTS, type Effort, LUMA_EFFORTS } from "./effort.js";
import { describeLayers } from "./layers.js";

/** One convex problem: a stack of planes, and what was observed of them. */
export interface Part {
  x: Plane;
  layers: Layer[];
  observation: Observation;
  fidelity: Fidelity;
  effort: Effort;
}

/**
 * Least squares is the same in any orthonormal basis, so luma and the chromas are separate problems, and the
 * chromas can take less work. Clipping and photon noise act on R, G and B, which ties the three into one.
 */
export function splitIntoParts(
  x: Plane,
  observation: Observation,
  hasHiddenLight: boolean,
  { noise, quality, damage }: Recipe,
  workspace: Workspace,
): Part[] {
  const { values, weights, colours } = observation;
  const layers = describeLayers(x, colours, noise, workspace);
  const [luma, chroma] = [LUMA_EFFORTS[quality][damage], CHROMA_EFFORTS[quality]];
  if (colours === 1 || noise.photons || hasHiddenLight) {
    const fidelity = noise.photons
      ? poissonFidelity(values, weights, noise.photons)
      : gaussianFidelity(values, weights);
    return [
      {
        x,
        layers,
        observation,
        fidelity: colours === 1 ? fidelity : inOpponentBasis(fidelity),
        effort: luma,
      },
    ];
  }
  values.copyFrom(x);
  // What is clipped here is plain white, and counts as observed.
  multiply(weights, weights, weights);
  return layers.map((layer, i) => {
    const own = {
      values: values.layers(colours)[i],
      weights: weights.layers(colours)[0],
      colours: 1,
    } as const;
    const fidelity = gaussianFidelity(own.values, own.weights);
    return {
      x: x.layers(colours)[i],
      layers: [layer],
      observation: own,
      fidelity,
      effort: i === 0 ? luma : chroma,
    };
  });
}
