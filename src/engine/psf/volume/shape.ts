import { sum } from "../../statistics.js";
import { cutOut, planeOf, type Triple, triple, type Volume } from "../../volume/volume.js";

/** Light further from the centre than this many of the core's widths is haze. */
const CORE_WIDTHS = 2;

export function placeOf({ width, height }: Volume, at: number): Triple {
  return [at % width, Math.floor(at / width) % height, Math.floor(at / (width * height))];
}

/** A copy of the voxels within `reach` of a place. */
export function around(psf: Volume, place: number[], reach: number[]): Volume {
  const from = triple((axis) => place[axis] - reach[axis]);
  return cutOut(psf, { from, to: triple((axis) => place[axis] + reach[axis] + 1) });
}

export function brightestAt({ data }: Volume): number {
  let brightest = 0;
  for (let at = 0; at < data.length; at++) if (data[at] > data[brightest]) brightest = at;
  return brightest;
}

/** The full widths at half the peak along the axes, in voxels: 0 along an axis that the PSF does not have. */
export function widthsOf(psf: Volume, centre = brightestAt(psf)): Triple {
  const { width, height, depth, data } = psf;
  const place = placeOf(psf, centre);
  const half = data[centre] / 2;
  return triple((axis) => {
    const [side, stride] = [[width, height, depth][axis], [1, width, width * height][axis]];
    const valueAt = (step: number) =>
      place[axis] + step >= 0 && place[axis] + step < side ? data[centre + step * stride] : 0;
    const reach = (way: number) => {
      let step = 0;
      while (valueAt(step + way) > half) step += way;
      return Math.abs(step) + (valueAt(step) - half) / (valueAt(step) - valueAt(step + way));
    };
    return side > 1 ? reach(-1) + reach(1) : 0;
  });
}

/** A PSF's widths, and the share of its light outside the core. */
export function coreOf(psf: Volume): { widths: Triple; haze: number } {
  const centre = brightestAt(psf);
  const widths = widthsOf(psf, centre);
  const [place, reach] = [placeOf(psf, centre), widths.map((width) => Math.floor(CORE_WIDTHS * width))];
  const core = sum(around(psf, place, reach).data);
  return { widths, haze: Math.max(0, 1 - core / sum(psf.data)) };
}

/** How many planes on each side of the middle one hold `share` of the light. */
export function reachHolding(psf: Volume, share: number): number {
  const lights = Array.from({ length: psf.depth }, (_, z) => sum(planeOf(psf, z)));
  const middle = psf.depth >> 1;
  let reach = 0;
  while (reach < middle && sum(lights.slice(middle - reach, middle + reach + 1)) < share * sum(lights))
    reach++;
  return reach;
}

/** Scales the PSF in place to sum 1. */
export function normalised(psf: Volume): Volume {
  const { data } = psf;
  const total = sum(data);
  // A PSF that was saved loads bit for bit.
  if (Math.abs(total - 1) > 1e-6) for (let at = 0; at < data.length; at++) data[at] /= total;
  return psf;
}
