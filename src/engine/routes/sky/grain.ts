import type { Camera } from "../../analysis/camera.js";
import { bandPassed, whiteNoiseGain } from "../../analysis/filters.js";
import { quantile, robustSigma } from "../../statistics.js";
import type { Volume } from "../../volume/volume.js";

/** The side of a cell in which the noise is measured, in sigmas of the PSF. */
const CELL_SIGMAS = 12;
/** The cell at this place among all is taken for empty sky: nebulae only add to the others. */
const CALM_SHARE = 0.1;
/** By chance that cell has less noise than is typical, so its excess over white noise is raised by this factor. */
const CHANCE = 1.5;
/** A cell with less than this share of the noise's variance has none. */
const BLANK = 0.01;

/** The detail at the scale of a star, in sigmas of what the camera's white noise would put there. */
export function starlikeDetail(picture: Volume, { gain, offset, shift }: Camera, psfSigma: number): Volume {
  const { detail, level } = bandPassed(picture, psfSigma);
  const ofWhite = whiteNoiseGain(psfSigma);
  for (let at = 0; at < detail.data.length; at++)
    detail.data[at] /= gain * Math.sqrt(ofWhite * (Math.max(0, level.data[at] - offset) / gain + shift));
  return detail;
}

/**
 * The camera, with the noise that the picture has at the scale of a star. Stacking, drizzling, debayering and a plate's
 * grain make neighbours alike, so the finest detail understates that, and the rest would be restored as stars.
 */
export function withGrain(camera: Camera, picture: Volume, psfSigma: number): Camera {
  const { width, height, data } = starlikeDetail(picture, camera, psfSigma);
  const side = Math.ceil(CELL_SIGMAS * psfSigma);
  const step = Math.ceil(psfSigma / 2);
  const ratios: number[] = [];
  for (let top = 0; top < Math.max(1, height - side); top += side) {
    for (let left = 0; left < Math.max(1, width - side); left += side) {
      const cell: number[] = [];
      for (let y = top; y < Math.min(height, top + side); y += step)
        for (let x = left; x < Math.min(width, left + side); x += step) cell.push(data[y * width + x]);
      ratios.push(robustSigma(cell) ** 2);
    }
  }
  // Blank cells are a mosaic's padding.
  const lit = ratios.filter((ratio) => ratio > BLANK);
  const calm = quantile(lit, CALM_SHARE);
  const more = calm > 1 ? 1 + CHANCE * (calm - 1) : 1;
  const { gain, shift, mean, typical } = camera;
  return { ...camera, gain: gain * more, shift: shift / more, mean: mean / more, typical: typical / more };
}
