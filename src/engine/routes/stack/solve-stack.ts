import type { Camera } from "../../analysis/camera.js";
import { descend, type Run } from "../../problem/descend.js";
import { volumeOperator } from "../../problem/operator/volume.js";
import { ROUGHNESS_CURVATURE, roughness } from "../../problem/prior/roughness.js";
import { misfitOf } from "../../problem/problem.js";
import { readBox, type Volume, within } from "../../volume/volume.js";
import { type Plane, scoped } from "../../wasm/memory.js";
import { addConstant } from "../../wasm/pointwise.js";
import { Photons, photonDescent } from "../photons.js";
import type { Choices, TileJob, TileResult } from "../route.js";
import { coarseRecipe, coarseSamples, spreadOut } from "./coarse.js";
import type { StackRecipe } from "./plan-stack.js";

/** A tile is first solved at half its size, unless that leaves a shorter side than this. */
const LEAST_COARSE_SIDE = 32;

/** Restores one tile of a stack. */
export function solveStack({
  recipe,
  choices,
  tile,
  source,
  colour = 0,
  keep,
}: TileJob<StackRecipe>): TileResult {
  const samples = readBox({ planes: source, colour });
  return scoped(() => {
    const { photons, x, ...run } = solveCoarseToFine(samples, recipe, choices);
    return { ...run, planes: photons.planesOf(x, within(tile.covered, keep)) };
  });
}

function solveCoarseToFine(
  samples: Volume,
  recipe: StackRecipe,
  choices: Choices,
): Run & { photons: Photons; x: Plane } {
  const { camera, psf } = recipe;
  const photons = new Photons(samples, recipe);
  const { domain } = photons;
  const x = photons.allocate();
  const hasCoarse = Math.min(samples.width, samples.height) >= 2 * LEAST_COARSE_SIDE;
  if (hasCoarse) {
    scoped(() => {
      const coarse = solveCoarseToFine(
        coarseSamples(samples, camera.ceiling),
        coarseRecipe(recipe),
        choices,
      ).x;
      spreadOut(coarse.layers(domain.depth), samples, x.layers(domain.depth));
    });
  } else photons.extend(startOf(samples, camera), x);
  const blur = volumeOperator(psf, domain);
  const weight = recipe.prior.weight / choices.strength;
  const curvatures = photons.sensitivity(blur);
  addConstant(ROUGHNESS_CURVATURE * weight, curvatures);
  const problem = {
    misfit: misfitOf(blur, photons),
    priors: [roughness(domain, { ...recipe.prior, weight })],
    ...photonDescent(curvatures, choices.quality, hasCoarse),
  };
  return { photons, x, ...descend(x, problem, choices.solver) };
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
