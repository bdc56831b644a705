// Pixels cannot hold a point, so stars are restored to a small Gaussian, as Magain, Courbin and Sohy (ApJ 494, 1998) do.

import { type Camera, findCamera, survey } from "../../analysis/camera.js";
import { middleOf, smoothed } from "../../analysis/filters.js";
import type { Psf } from "../../psf/psf.js";
import { normalised } from "../../psf/volume/shape.js";
import { axesOf, FWHM_PER_SIGMA } from "../../stars/find-stars.js";
import { quantile, sum } from "../../statistics.js";
import { layTiles, sharedCuts } from "../../tiles/tiles.js";
import { type Channel, sizeOf, type Volume } from "../../volume/volume.js";
import { tileBytes } from "../photons.js";
import type { Pass } from "../route.js";
import { withGrain } from "./grain.js";
import type { SkyRecipe } from "./solve-sky.js";

/** Restored stars have this share of the PSF's narrowest width. */
const RESTORED_WIDTH = 0.5;
const FACTORING_ROUNDS = 40;
/** The floor lies this many of the noise's sigmas under the darkest sky, so that it never holds the sky up. */
const FLOOR_SIGMAS = 1;
/** The priors' weights for a PSF a pixel wide, and a noise of one photon. Set on simulated fields. */
const WEIGHTS = { diffuse: 0.15, stars: 1e-5 };
/** Light goes to the stars where it stands this many sigmas above what the diffuse layer explains. */
const STAR_SIGMAS = 2;
/** In pixels, and in widths of the PSF, whichever is more. */
const SHARED = { least: 48, widths: 8 };
/** Of a block's unknowns: an FFT size that covers 512 pixels and a margin. */
const BLOCK_SIDE = 576;
/** The grain is measured in up to this many pixels a side. */
const GRAIN_SIDE = 768;

/** Everything that the blocks of one star field share. Undefined if it is blank. */
export function planSky(channel: Channel, given: Psf, sigma?: number): Pass<SkyRecipe> | undefined {
  const seeing = { width: given.width, height: given.height, depth: 1, data: new Float32Array(given.data) };
  const { width, widest } = widthsOf(seeing);
  const camera = skyCamera(channel, width, sigma);
  if (!camera) return undefined;
  const noise = Math.sqrt(camera.shift);
  const weighed = (weight: number) => ({
    weight: (weight * width ** 4) / noise,
    floor: noise / 100,
    axialShare: 0,
  });
  const restored = (RESTORED_WIDTH * width) / FWHM_PER_SIGMA;
  const shared = Math.ceil(Math.max(SHARED.least, SHARED.widths * widest));
  const lateralMargin = Math.min(shared, Math.max(given.width, given.height));
  const recipe: SkyRecipe = {
    route: "sky",
    psf: factorOut(seeing, restored),
    camera,
    lateralMargin,
    axialMargin: 0,
    prior: weighed(WEIGHTS.diffuse),
    stars: {
      seeing: width / FWHM_PER_SIGMA,
      restored,
      prior: weighed(WEIGHTS.stars),
      width: widest,
      cost: STAR_SIGMAS * Math.sqrt(sum(given.data.map((tap) => tap * tap))),
      sharpest: sharpnessOf(seeing),
    },
  };
  const size = sizeOf(channel);
  const most = Math.max(BLOCK_SIDE - lateralMargin, 4 * shared);
  const tiles = layTiles(
    size,
    size.map((total) => sharedCuts(total, most, shared)),
  );
  // A sky has two layers of unknowns.
  return { recipe, tiles, colour: channel.colour, bytes: 2 * tileBytes(tiles[0], recipe) };
}

/**
 * Of the pixels above half the peak, which may be a disc, a ring or a trail in any direction: their extent across
 * and along.
 */
function widthsOf({ width, data }: Volume): { width: number; widest: number } {
  const half = data.reduce((most, value) => Math.max(most, value)) / 2;
  const bright = [...data.keys()].filter((at) => data[at] >= half);
  const [xs, ys] = [bright.map((at) => at % width), bright.map((at) => Math.floor(at / width))];
  const covariance = (a: number[], b: number[]) =>
    sum(a.map((value, at) => value * b[at])) / a.length - (sum(a) * sum(b)) / a.length ** 2;
  // A pixel's own variance is a twelfth, and a disc is four of its sigmas wide.
  const [long, short] = axesOf({
    xx: covariance(xs, xs) + 1 / 12,
    xy: covariance(xs, ys),
    yy: covariance(ys, ys) + 1 / 12,
  });
  return { width: 4 * short, widest: 4 * long };
}

function skyCamera(channel: Channel, width: number, sigma: number | undefined): Camera | undefined {
  const found = survey(channel);
  const white = findCamera(found, 0, sigma);
  if (!white) return undefined;
  const camera =
    sigma === undefined ? withGrain(white, middleOf(channel, GRAIN_SIDE), width / FWHM_PER_SIGMA) : white;
  const { gain, offset, shift, mean } = camera;
  const lowered = (offset - quantile(found.means, 0)) / gain + FLOOR_SIGMAS * Math.sqrt(shift);
  return {
    ...camera,
    offset: offset - gain * lowered,
    shift: Math.max(shift - lowered, shift / 2),
    mean: mean + lowered,
  };
}

/** The kernel that a Gaussian of `sigma` blurs into the PSF, as nearly as a positive one can: by Richardson-Lucy. */
function factorOut(psf: Volume, sigma: number): Volume {
  const kernel = { ...psf, data: psf.data.slice() };
  for (let round = 0; round < FACTORING_ROUNDS; round++) {
    const ratios = smoothed(kernel, sigma).data.map((value, at) => (value > 0 ? psf.data[at] / value : 0));
    const factors = smoothed({ ...psf, data: ratios }, sigma).data;
    for (let at = 0; at < factors.length; at++) kernel.data[at] *= factors[at];
  }
  return normalised(kernel);
}

/** How far a star's peak stands above its four neighbours, as a share of its height. */
function sharpnessOf({ width, data }: Volume): number {
  const peak = data.indexOf(data.reduce((most, value) => Math.max(most, value)));
  const beside = [-1, 1, -width, width].reduce((sum, step) => sum + (data[peak + step] ?? 0), 0) / 4;
  return 1 - beside / data[peak];
}
