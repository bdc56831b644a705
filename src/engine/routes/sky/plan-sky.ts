// Pixels cannot hold a point, so stars are restored to a small Gaussian, as Magain, Courbin and Sohy (ApJ 494, 1998) do.

import { type Calibration, type Camera, findCamera, sampleBlocks } from "../../analysis/camera.js";
import { middleOf, smoothed } from "../../analysis/filters.js";
import { colourChannels, type RawImage } from "../../image.js";
import { psfsOf } from "../../psf/field.js";
import type { Blur, Psf } from "../../psf/psf.js";
import { extentOf } from "../../psf/taps.js";
import { normalised } from "../../psf/volume/shape.js";
import { axesOf, FWHM_PER_SIGMA } from "../../stars/find-stars.js";
import { median, quantile, sum } from "../../statistics.js";
import { layTiles, sharedCuts } from "../../tiles/tiles.js";
import { type Channel, sizeOf, type Volume } from "../../volume/volume.js";
import { planColours, tileBytes } from "../photons.js";
import type { Pass, Plan, PlanOptions } from "../route.js";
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

/** Null if it is blank. */
export function planSky(image: RawImage, blur: Blur, options: PlanOptions): Plan<SkyRecipe> | null {
  // Stars keep their colour only if every colour is restored to one width.
  const width = median(psfsOf(blur).map((psf) => widthsOf(asVolume(psf)).width));
  const restored = (RESTORED_WIDTH * width) / FWHM_PER_SIGMA;
  const colours = colourChannels(image) === 3 ? blur.colours : undefined;
  return planColours([image], options, (channel, known) =>
    planColour(channel, colours?.[channel.colour] ?? blur, restored, known),
  );
}

const asVolume = (psf: Psf): Volume => ({ ...psf, depth: 1, data: new Float32Array(psf.data) });

/** `restored` is the sigma that stars are restored to. */
function planColour(
  channel: Channel,
  blur: Blur,
  restored: number,
  known: Calibration,
): Pass<SkyRecipe> | undefined {
  const psfs = psfsOf(blur);
  const widths = psfs.map((psf) => widthsOf(asVolume(psf)));
  const [width, widest] = (["width", "widest"] as const).map((key) => median(widths.map((own) => own[key])));
  const camera = skyCamera(channel, width, known);
  if (!camera) return undefined;
  const noise = Math.sqrt(camera.shift);
  const weighed = (weight: number) => ({
    weight: (weight * width ** 4) / noise,
    floor: noise / 100,
    axialShare: 0,
  });
  const shared = Math.ceil(Math.max(SHARED.least, SHARED.widths * widest));
  const lateralMargin = Math.min(shared, Math.max(...psfs.map(extentOf)));
  const size = sizeOf(channel);
  const factors = psfs.map((psf) => factorOut(asVolume(psf), restored));
  const field = blur.field && {
    ...blur.field,
    psfs: factors.map((own) => ({ ...own, data: Float64Array.from(own.data) })),
  };
  const recipe: SkyRecipe = {
    route: "sky",
    psf: factors[0],
    field,
    size: { width: size[0], height: size[1] },
    camera,
    lateralMargin,
    axialMargin: 0,
    prior: weighed(WEIGHTS.diffuse),
    stars: {
      seeing: width / FWHM_PER_SIGMA,
      restored,
      prior: weighed(WEIGHTS.stars),
      width: widest,
      cost: STAR_SIGMAS * Math.sqrt(median(psfs.map(({ data }) => sum(data.map((tap) => tap * tap))))),
    },
  };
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

function skyCamera(channel: Channel, width: number, known: Calibration): Camera | undefined {
  const found = sampleBlocks(channel);
  const white = findCamera(found, 0, known);
  if (!white) return undefined;
  const camera =
    (known.sigma ?? known.gain) === undefined
      ? withGrain(white, middleOf(channel, GRAIN_SIDE), width / FWHM_PER_SIGMA)
      : white;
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
