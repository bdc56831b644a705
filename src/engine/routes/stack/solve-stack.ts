import { binned } from "../../analysis/filters.js";
import { descend } from "../../problem/descend.js";
import { volumeOperator } from "../../problem/operator/volume.js";
import { ROUGHNESS_CURVATURE, roughness } from "../../problem/prior/roughness.js";
import { misfitOf } from "../../problem/problem.js";
import { readBox, type Volume, within } from "../../volume/volume.js";
import { type Plane, scoped } from "../../wasm/memory.js";
import { addConstant, blend } from "../../wasm/pointwise.js";
import { Photons, photonDescent } from "../photons.js";
import type { Choices, TileJob, TileResult } from "../route.js";
import { coarsePsf, coarseRecipe, coreAndHaze, spreadOut } from "./coarse.js";
import type { StackRecipe } from "./plan-stack.js";

/** A tile is first solved at half its size, unless that leaves a shorter side than this. */
const LEAST_COARSE_SIDE = 32;

/** Restores one tile of a stack. */
export function solveStack(job: TileJob<StackRecipe>): TileResult {
  const { recipe, choices, tile, source, colour = 0, keep } = job;
  const samples = readBox({ planes: source, colour });
  // A clipped spot's light shows only in its haze.
  const holdsHaze = choices.quality !== "best" && !samples.data.includes(recipe.camera.ceiling);
  return scoped(() => {
    const { photons, x, ...run } = solveCoarseToFine(samples, recipe, choices, holdsHaze);
    return { ...run, planes: photons.planesOf(x, within(tile.covered, keep)) };
  });
}

/** If it `holdsHaze`, the coarse answer's haze counts as a known background, and only the PSF's core is undone here. */
function solveCoarseToFine(samples: Volume, whole: StackRecipe, choices: Choices, holdsHaze = false) {
  const hasCoarse = Math.min(samples.width, samples.height) >= 2 * LEAST_COARSE_SIDE;
  const { recipe, haze } = hasCoarse && holdsHaze ? coreAndHaze(whole) : { recipe: whole, haze: undefined };
  const photons = new Photons(samples, recipe);
  const { domain } = photons;
  const [x, background] = [photons.allocate(), haze && photons.allocate()];
  x.samples.fill(recipe.camera.mean);
  if (hasCoarse) {
    scoped(() => {
      const coarse = solveCoarseToFine(
        binned(samples, 2, whole.camera.ceiling),
        coarseRecipe(whole),
        choices,
      );
      const planes = coarse.x.layers(coarse.photons.domain.depth);
      spreadOut(planes.slice(whole.axialMargin - recipe.axialMargin), samples, x.layers(domain.depth));
      if (!haze || !background) return;
      volumeOperator(coarsePsf(haze), coarse.photons.domain).apply(coarse.x, coarse.x);
      spreadOut(planes, samples, background.layers(domain.depth).slice(0, samples.depth));
    });
  }
  const evaluate = (predicted: Plane) => {
    if (background) blend(1, predicted, 1, background, predicted);
    return photons.evaluate(predicted);
  };
  const blur = volumeOperator(recipe.psf, domain);
  const weight = recipe.prior.weight / choices.strength;
  const curvatures = photons.sensitivity(blur);
  addConstant(ROUGHNESS_CURVATURE * weight, curvatures);
  const problem = {
    misfit: misfitOf(blur, { evaluate }),
    priors: [roughness(domain, { ...recipe.prior, weight })],
    ...photonDescent(curvatures, choices.quality, hasCoarse),
  };
  return { photons, x, ...descend(x, problem, choices.solver) };
}
