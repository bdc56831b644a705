// A sky is a smooth layer plus a sparse, positive one, as in Hook and Lucy's two-channel restoration (The Restoration
// of HST Images and Spectra II, 1994). A star then has no need to dig a ring into the sky or the nebula under it.

import { smoothed, withoutHoles, withoutPeaks } from "../../analysis/filters.js";
import type { Size } from "../../image.js";
import { descend } from "../../problem/descend.js";
import type { Operator } from "../../problem/operator/operator.js";
import { varyingOperator } from "../../problem/operator/varying.js";
import { volumeOperator } from "../../problem/operator/volume.js";
import { onLayers } from "../../problem/prior/prior.js";
import { ROUGHNESS_CURVATURE, type RoughnessWeights, roughness } from "../../problem/prior/roughness.js";
import { type Misfit, misfitOf } from "../../problem/problem.js";
import { gaussianPsf } from "../../psf/models.js";
import type { PsfField } from "../../psf/psf.js";
import { median } from "../../statistics.js";
import { readBox, regionOf, type Volume, within } from "../../volume/volume.js";
import { Fft } from "../../wasm/fft.js";
import { type Plane, scoped } from "../../wasm/memory.js";
import { blend, dot, raiseTo } from "../../wasm/pointwise.js";
import { type Imaging, Photons, photonDescent } from "../photons.js";
import type { TileJob, TileResult } from "../route.js";
import { starlikeDetail } from "./grain.js";

export interface SkyRecipe extends Imaging {
  route: "sky";
  /** In place of `psf`, where that varies over a picture of this `size`. */
  field?: PsfField;
  size: Size;
  /** The diffuse layer's. */
  prior: RoughnessWeights;
  stars: {
    /** The sigmas of a star as it was recorded, and as it is restored. */
    seeing: number;
    restored: number;
    prior: RoughnessWeights;
    /** The PSF's full width at half its peak. */
    width: number;
    /** What a photon costs in the stars' layer, where the noise is one photon. */
    cost: number;
  };
}

/** No PSF is known better than this share, so the light of a bright star counts as noise too. */
const PSF_ERROR = 0.02;
/** A star's light lies within so many of the PSF's widths. */
const STAR_REACH = 1.5;
/** A nebula's detail grows with its light, so the prior gives way from this many sigmas above the floor. */
const PLAIN_SKY = 10;
/**
 * The sky is calm where, over so many of the PSF's widths, its detail has less than this excess over the noise's power.
 * There the diffuse layer is stiffer by so many times, and starlight dearer, since noise is all that they could fit.
 */
const CALM = { widths: 1.5, excess: 0.8, stiffer: 10, dearer: 1.6 };
const SAMPLING_STEP = 13;
/** Both layers start at no less than this share of the noise. */
const LEAST_START = 0.05;

/** For each pixel of a tile: where the two layers start, and the weights of the terms. */
type Guess = Record<"sky" | "starlight" | "trust" | "cost" | "stiffness", Float32Array>;

/** Restores one tile of a star field. The unknowns are the diffuse layer, then the stars'. */
export function solveSky(job: TileJob<SkyRecipe>): TileResult {
  const { recipe, choices, tile, source, colour = 0, keep } = job;
  const samples = readBox({ planes: source, colour });
  const guess = firstGuess(samples, recipe);
  const [ofDiffuse, ofStars] = [recipe.prior, recipe.stars.prior].map((prior) => ({
    ...prior,
    weight: prior.weight / choices.strength,
  }));
  return scoped(() => {
    const photons = new Photons(samples, recipe, guess.trust);
    const { domain } = photons;
    const [x, curvatures] = [photons.allocate(2), photons.allocate(2)];
    const [[diffuse, stars], [costs, stiffness]] = [x.layers(2), photons.allocate(2).layers(2)];
    extend(guess.sky, samples, diffuse);
    extend(guess.starlight, samples, stars);
    extend(guess.cost, samples, costs);
    extend(guess.stiffness, samples, stiffness);
    const fft = new Fft(domain.width, domain.height);
    const frame = { ...regionOf(tile.frame), width: domain.width, height: domain.height };
    const blur = recipe.field
      ? varyingOperator(recipe.field, frame, recipe.size, fft)
      : volumeOperator(recipe.psf, domain);
    const sensitivity = photons.sensitivity(blur);
    blend(1, sensitivity, ROUGHNESS_CURVATURE * ofDiffuse.weight, stiffness, curvatures.layers(2)[0]);
    blend(1, sensitivity, 1, costs, curvatures.layers(2)[1]);
    raiseTo(2 * ROUGHNESS_CURVATURE * ofStars.weight, curvatures);
    const operator = twoLayers(blur, fft, recipe.stars.restored);
    const problem = {
      misfit: withCosts(misfitOf(operator, photons), costs),
      priors: onLayers([roughness(domain, ofDiffuse, stiffness), roughness(domain, ofStars)]),
      ...photonDescent(curvatures, choices.quality),
    };
    const run = descend(x, problem, choices.solver);
    blend(1, diffuse, 1, stars, diffuse);
    return { ...run, planes: photons.planesOf(diffuse, within(tile.covered, keep)) };
  });
}

/** Fills a plane of unknowns from a value for each sample. The margin wraps round, and repeats the nearer edge. */
function extend(values: Float32Array, { width, height }: Size, out: Plane): void {
  const [{ samples }, middle] = [out, (width + out.width) >> 1];
  for (let y = 0, to = 0; y < out.height; y++, to += out.width) {
    const from = (y < (height + out.height) / 2 ? Math.min(y, height - 1) : 0) * width;
    samples.set(values.subarray(from, from + width), to);
    samples
      .fill(values[from + width - 1], to + width, to + middle)
      .fill(values[from], to + middle, to + out.width);
  }
}

/** The stars keep the Gaussian of `sigma` that was taken out of the PSF, but the diffuse light is restored in full. */
function twoLayers(blur: Operator, fft: Fft, sigma: number): Operator {
  const gaussian = fft.response(gaussianPsf(sigma));
  return {
    apply(x, out) {
      const [[diffuse, stars], [scene]] = [x.layers(2), out.layers(2)];
      fft.convolve(diffuse, gaussian, scene);
      blend(1, scene, 1, stars, scene);
      blur.apply(scene, scene);
    },
    adjoint(samples, out) {
      const [byDiffuse, byStars] = out.layers(2);
      blur.adjoint(samples.layers(2)[0], byStars);
      fft.correlate(byStars, gaussian, byDiffuse);
    },
  };
}

/** Each photon of the stars' layer is paid for. That says nothing of what is left to restore, so it counts as misfit. */
function withCosts(misfit: Misfit, costs: Plane): Misfit {
  return (x, gradient) => {
    const value = misfit(x, gradient) + dot(costs, x.layers(2)[1]);
    blend(1, gradient.layers(2)[1], 1, costs, gradient.layers(2)[1]);
    return value;
  };
}

function firstGuess(samples: Volume, { camera, stars }: SkyRecipe): Guess {
  const { gain, offset, shift } = camera;
  const noise = Math.sqrt(shift);
  const photons = withoutHoles(samples, offset + gain * camera.mean);
  const detail = starlikeDetail(photons, camera, stars.seeing);
  const activity = smoothed(
    { ...detail, data: detail.data.map((score) => score * score) },
    CALM.widths * stars.width,
  ).data;
  for (let at = 0; at < photons.data.length; at++) photons.data[at] = (photons.data[at] - offset) / gain;
  const soft = smoothed(photons, stars.width / 4);
  const sky = smoothed(withoutPeaks(soft, Math.ceil(STAR_REACH * stars.width)), stars.width).data;
  // The opening follows the noise's troughs. A sky that started that low would take long to settle.
  const lift = median(
    soft.data.map((light, at) => light - sky[at]).filter((_, at) => at % SAMPLING_STEP === 0),
  );
  const [starlight, trust, cost, stiffness] = [0, 1, 2, 3].map(() => new Float32Array(sky.length));
  for (let at = 0; at < sky.length; at++) {
    sky[at] += Math.min(lift, noise);
    const variance = Math.max(0, soft.data[at]) + shift;
    const own = Math.max(LEAST_START * noise, soft.data[at] - sky[at]);
    const belief = variance / (variance + (PSF_ERROR * own) ** 2);
    trust[at] = belief;
    const calm = 1 / (1 + (Math.max(0, activity[at] - 1) / CALM.excess) ** 2);
    // Light that lies in a bright star's wings is a halo that the PSF lacks, and no ring of stars.
    const price = detail.data[at] > 0 ? belief : 1 - detail.data[at];
    cost[at] = (stars.cost * price * (1 + CALM.dearer * calm)) / Math.sqrt(variance);
    starlight[at] = own;
    sky[at] = Math.max(LEAST_START * noise, sky[at]);
    stiffness[at] = (1 + CALM.stiffer * calm) / (1 + sky[at] / (PLAIN_SKY * noise));
  }
  return { sky, starlight, trust, cost, stiffness };
}
