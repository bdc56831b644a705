import type { Run } from "../deblur/descend.js";
import { scoped } from "../wasm/memory.js";
import type { Camera } from "./camera.js";
import { converge, type Effort } from "./converge.js";
import { type Imaging, PhotonFit } from "./photon-fit.js";
import { ROUGHNESS_CURVATURE, type RoughnessWeights, roughness } from "./roughness.js";
import type { Box, Volume } from "./volume.js";

/** What all the blocks of a volume share. */
export interface BlockRecipe extends Imaging {
  prior: RoughnessWeights;
  effort: Effort;
}

export interface BlockJob<Recipe = BlockRecipe> {
  recipe: Recipe;
  samples: Volume;
  /** The part of the samples to return. */
  keep: Box;
}

export interface BlockResult extends Run {
  samples: Volume;
}

/** Restores one block of a stack. */
export function solveBlock({ recipe, samples, keep }: BlockJob): BlockResult {
  return scoped(() => {
    const fit = new PhotonFit(samples, recipe);
    const penalty = roughness(fit.width, fit.height, recipe.prior);
    const [start, curvatures] = [fit.allocate(), fit.allocate()];
    fit.extend(startOf(samples, recipe.camera), start);
    fit.sensitivity(curvatures);
    const bounds = curvatures.samples;
    const ofPrior = ROUGHNESS_CURVATURE * recipe.prior.weight;
    for (let at = 0; at < bounds.length; at++) bounds[at] += ofPrior;
    const { x, ...run } = converge(
      start,
      (at, gradient) => ({
        misfit: fit.misfit(at, gradient),
        penalty: penalty(at.layers(fit.depth), gradient.layers(fit.depth)),
      }),
      curvatures,
      recipe.effort,
    );
    return { ...run, samples: fit.samplesOf(x, keep) };
  });
}

/** Half-way between the photons and their mean: positive, and with half of their noise. */
function startOf(samples: Volume, { gain, offset, mean }: Camera): Volume {
  const data = new Float32Array(samples.data.length);
  for (let at = 0; at < data.length; at++) {
    const photons = (samples.data[at] - offset) / gain;
    data[at] = Number.isFinite(photons) ? (Math.max(0, photons) + mean) / 2 : mean;
  }
  return { ...samples, data };
}
