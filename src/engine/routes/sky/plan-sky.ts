// Pixels cannot hold a point, so stars are restored to a small Gaussian, as Magain, Courbin and Sohy (ApJ 494, 1998) do.

import { type Calibration, type Camera, findCamera, sampleBlocks } from "../../analysis/camera.js";
import { smoothed, withoutHoles } from "../../analysis/filters.js";
import { colourChannels, type RawImage } from "../../image.js";
import { psfsOf } from "../../psf/field.js";
import { type Blur, normalisedPsf, type Psf } from "../../psf/psf.js";
import { extentOf, forEachTap } from "../../psf/taps.js";
import { peakOf } from "../../psf/trim.js";
import { middleRegion } from "../../region.js";
import { axesOf, FWHM_PER_SIGMA, shapeOf } from "../../stars/find-stars.js";
import { median, quantile, sum } from "../../statistics.js";
import { layTiles, sharedCuts } from "../../tiles/tiles.js";
import { boxOf, type Channel, readBox, sizeOf, type Volume } from "../../volume/volume.js";
import { planColours, tileBytes } from "../photons.js";
import type { Plan, PlanOptions } from "../route.js";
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
/** The grain is measured in the middle, where the optics are best, in up to this many pixels a side. */
const GRAIN_SIDE = 768;

/** Null if it is blank. */
export function planSky(image: RawImage, blur: Blur, options: PlanOptions): Plan<SkyRecipe> | null {
  // Stars keep their colour only if every colour is restored to one width.
  const { width } = widthsOf(psfsOf(blur));
  const restored = (RESTORED_WIDTH * width) / FWHM_PER_SIGMA;
  const colours = colourChannels(image) === 3 ? blur.colours : undefined;
  return planColours([image], options, (channel, known) =>
    planColour(channel, colours?.[channel.colour] ?? blur, restored, known),
  );
}

const asVolume = (psf: Psf): Volume => ({ ...psf, depth: 1, data: new Float32Array(psf.data) });

/** `restored` is the sigma that stars are restored to. */
function planColour(channel: Channel, blur: Blur, restored: number, known: Calibration) {
  const psfs = psfsOf(blur);
  const { width, widest } = widthsOf(psfs);
  const camera = skyCamera(channel, width, known);
  if (!camera) return undefined;
  const noise = Math.sqrt(camera.shift);
  const [scale, prior] = [width ** 4 / noise, { floor: noise / 100, axialShare: 0 }];
  const shared = Math.ceil(Math.max(SHARED.least, SHARED.widths * widest));
  const lateralMargin = Math.min(shared, Math.max(...psfs.map(extentOf)));
  const size = sizeOf(channel);
  const factors = psfs.map((psf) => factorOut(psf, restored));
  const recipe: SkyRecipe = {
    route: "sky",
    psf: asVolume(factors[0]),
    field: blur.field && { ...blur.field, psfs: factors },
    size: { width: size[0], height: size[1] },
    camera,
    lateralMargin,
    axialMargin: 0,
    prior: { ...prior, weight: scale * WEIGHTS.diffuse },
    stars: {
      seeing: width / FWHM_PER_SIGMA,
      restored,
      prior: { ...prior, weight: scale * WEIGHTS.stars },
      width: widest,
      cost: STAR_SIGMAS * Math.sqrt(median(psfs.map(({ data }) => sum(data.map((tap) => tap * tap))))),
    },
  };
  const most = Math.max(BLOCK_SIDE - lateralMargin, 4 * shared);
  const cuts = size.map((total) => sharedCuts(total, most, shared));
  const tiles = layTiles(size, cuts);
  // A sky has two layers of unknowns.
  return { recipe, tiles, colour: channel.colour, bytes: 2 * tileBytes(tiles[0], recipe) };
}

/** The median extent, across and along, of the pixels above half the peak. They may be a disc, a ring or a slanting trail. */
function widthsOf(psfs: Psf[]): { width: number; widest: number } {
  const sigmas = psfs.map((psf) => {
    const half = peakOf(psf.data) / 2;
    const bright: Record<string, number>[] = [];
    forEachTap(psf, (tap, x, y) => tap >= half && bright.push({ x, y }));
    const mean = (a: string, b?: string) => sum(bright.map((at) => at[a] * (b ? at[b] : 1))) / bright.length;
    // A pixel's own variance is a twelfth, and a disc is four of its sigmas wide.
    return axesOf(shapeOf(([a, b]) => mean(a, b) - mean(a) * mean(b) + (a === b ? 1 / 12 : 0)));
  });
  const [widest, width] = [0, 1].map((axis) => 4 * median(sigmas.map((own) => own[axis])));
  return { width, widest };
}

function skyCamera(channel: Channel, width: number, known: Calibration): Camera | undefined {
  const found = sampleBlocks(channel);
  const white = findCamera(found, 0, known);
  if (!white) return undefined;
  const isKnown = (known.sigma ?? known.gain) !== undefined;
  const middle = () => withoutHoles(readBox(channel, boxOf(middleRegion(channel.planes[0], GRAIN_SIDE))), 0);
  const camera = isKnown ? white : withGrain(white, middle(), width / FWHM_PER_SIGMA);
  const { gain, offset, shift, mean } = camera;
  const lowered = (offset - quantile(found.means, 0)) / gain + FLOOR_SIGMAS * Math.sqrt(shift);
  const left = Math.max(shift - lowered, shift / 2);
  return { ...camera, offset: offset - gain * lowered, shift: left, mean: mean + lowered };
}

/** The kernel that a Gaussian of `sigma` blurs into the PSF, as nearly as a positive one can: by Richardson-Lucy. */
function factorOut(psf: Psf, sigma: number): Psf {
  const kernel = asVolume(psf);
  for (let round = 0; round < FACTORING_ROUNDS; round++) {
    const ratios = smoothed(kernel, sigma).data.map((value, at) => (value > 0 ? psf.data[at] / value : 0));
    const factors = smoothed({ ...kernel, data: ratios }, sigma).data;
    for (let at = 0; at < factors.length; at++) kernel.data[at] *= factors[at];
  }
  return normalisedPsf(psf.width, psf.height, Float64Array.from(kernel.data));
}
