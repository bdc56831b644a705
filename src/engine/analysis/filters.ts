// Filters on a flat picture. Its edge pixels repeat outward.

import { gaussianPsf, modelReach } from "../psf/models.js";
import { sum } from "../statistics.js";
import { emptyVolume, type Volume } from "../volume/volume.js";
import { fillHoles, fillUnobserved } from "../wasm/gaps.js";
import { planeFrom, scoped } from "../wasm/memory.js";

/** Combines `line`, from `first` on, into `out`. */
type Accumulate = (out: Float32Array, line: Float32Array, first: number, tap: number) => void;

function separable(picture: Volume, reach: number, start: number, accumulate: Accumulate): Volume {
  const { width, height, data } = picture;
  const out = new Float32Array(data.length).fill(start);
  const padded = new Float32Array(width + 2 * reach);
  const middle = padded.subarray(reach, reach + width);
  for (let y = 0; y < height; y++) {
    middle.fill(start);
    for (let tap = 0; tap <= 2 * reach; tap++)
      accumulate(middle, data, Math.min(height - 1, Math.max(0, y + tap - reach)) * width, tap);
    padded.fill(middle[0], 0, reach).fill(middle[width - 1], reach + width);
    const row = out.subarray(y * width, (y + 1) * width);
    for (let tap = 0; tap <= 2 * reach; tap++) accumulate(row, padded, tap, tap);
  }
  return { ...picture, data: out };
}

export function smoothed(picture: Volume, sigma: number): Volume {
  const { width, data } = gaussianPsf(sigma);
  const taps = Array.from({ length: width }, (_, row) => sum(data.subarray(row * width, (row + 1) * width)));
  return separable(picture, width >> 1, 0, (out, line, first, tap) => {
    const weight = taps[tap];
    for (let x = 0; x < out.length; x++) out[x] += weight * line[first + x];
  });
}

/** The detail at the scale of `sigma`, as a difference of Gaussians, and the smoother of the two. */
export function bandPassed(picture: Volume, sigma: number): { detail: Volume; level: Volume } {
  const [detail, level] = [sigma / 2, sigma].map((width) => smoothed(picture, width));
  for (let at = 0; at < detail.data.length; at++) detail.data[at] -= level.data[at];
  return { detail, level };
}

/** The share of white noise's variance that `bandPassed` keeps. */
export function whiteNoiseGain(sigma: number): number {
  const side = 2 * modelReach.gaussian(sigma) + 1;
  const impulse = emptyVolume([side, side, 1]);
  impulse.data[impulse.data.length >> 1] = 1;
  return sum(bandPassed(impulse, sigma).detail.data.map((tap) => tap * tap));
}

/** The morphological opening: the picture without the peaks that are narrower than 2 · reach + 1. */
export function withoutPeaks(picture: Volume, reach: number): Volume {
  const eroded = separable(picture, reach, Infinity, (out, line, first) => {
    for (let x = 0; x < out.length; x++) out[x] = Math.min(out[x], line[first + x]);
  });
  return separable(eroded, reach, -Infinity, (out, line, first) => {
    for (let x = 0; x < out.length; x++) out[x] = Math.max(out[x], line[first + x]);
  });
}

/** A copy in which missing samples have a first guess, or `fallback` if all are missing. */
export function withoutHoles(picture: Volume, fallback: number): Volume {
  if (picture.data.every(Number.isFinite)) return { ...picture, data: picture.data.slice() };
  return scoped(() => {
    const finite = picture.data.map((sample) => Number(Number.isFinite(sample)));
    const [plane, known] = [picture.data, finite].map((values) => planeFrom(values, picture.width));
    fillHoles(plane, known, fallback);
    const guessed = [plane, known].map((own) => own.part(picture.height, 0));
    fillUnobserved(guessed[0], guessed[1]);
    return { ...picture, data: plane.samples.slice() };
  });
}

/** The means of squares of `side` pixels in each plane. A sample that is missing, or at the `ceiling`, makes its mean missing. */
export function binned({ width, height, depth, data }: Volume, side: number, ceiling = Infinity): Volume {
  const out = emptyVolume([Math.floor(width / side), Math.floor(height / side), depth]);
  for (let row = 0; row < depth * out.height; row++) {
    const corner = (Math.floor(row / out.height) * height + (row % out.height) * side) * width;
    for (let tap = 0; tap < side * side; tap++) {
      let at = corner + Math.floor(tap / side) * width + (tap % side);
      for (let to = row * out.width; to < (row + 1) * out.width; to++, at += side)
        out.data[to] += data[at] < ceiling ? data[at] / (side * side) : Number.NaN;
    }
  }
  return out;
}
