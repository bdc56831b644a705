import type { Camera } from "../../analysis/camera.js";
import type { Run } from "../../deblur/descend.js";
import { ROUGHNESS_CURVATURE, roughness } from "../../problem/prior/roughness.js";
import { converge, type Terms } from "../../volume/converge.js";
import { PhotonFit } from "../../volume/photon-fit.js";
import type { BlockRecipe } from "../../volume/recipe.js";
import type { Box, Volume } from "../../volume/volume.js";
import { type Plane, scoped } from "../../wasm/memory.js";
import { addConstant } from "../../wasm/pointwise.js";
import { coarseRecipe, coarseSamples, spreadOut } from "./coarse.js";

export interface BlockJob<Recipe = BlockRecipe> {
  recipe: Recipe;
  samples: Volume;
  /** The part of the samples to return. */
  keep: Box;
}

export interface BlockResult extends Run {
  samples: Volume;
}

/** A block is first solved at half its size, unless that leaves a shorter side than this. */
const LEAST_COARSE_SIDE = 32;

/** Restores one block of a stack. */
export function solveBlock({ recipe, samples, keep }: BlockJob): BlockResult {
  return scoped(() => {
    const { fit, x, ...run } = solveCoarseToFine(samples, recipe);
    return { ...run, samples: fit.samplesOf(x, keep) };
  });
}

function solveCoarseToFine(samples: Volume, recipe: BlockRecipe): Run & { fit: PhotonFit; x: Plane } {
  const { camera, prior, effort } = recipe;
  const fit = new PhotonFit(samples, recipe);
  const start = fit.allocate();
  const hasCoarse = Math.min(samples.width, samples.height) >= 2 * LEAST_COARSE_SIDE;
  if (hasCoarse) {
    scoped(() => {
      const { x } = solveCoarseToFine(coarseSamples(samples, camera.ceiling), coarseRecipe(recipe));
      spreadOut(x.layers(fit.depth), samples, start.layers(fit.depth));
    });
  } else fit.extend(startOf(samples, camera), start);
  const penalty = roughness(fit.width, fit.height, prior);
  const curvatures = fit.allocate();
  fit.sensitivity(curvatures);
  addConstant(ROUGHNESS_CURVATURE * prior.weight, curvatures);
  const terms: Terms = (at, gradient) => ({
    misfit: fit.misfit(at, gradient),
    penalty: penalty(at.layers(fit.depth), gradient.layers(fit.depth)),
  });
  return { fit, ...converge(start, terms, curvatures, effort, hasCoarse) };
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
