import { sum } from "../../statistics.js";
import { planeOf, type Triple, triple, type Volume } from "../../volume/volume.js";

/** Light further from the centre than this many of the core's widths is haze. */
const CORE_WIDTHS = 2;

export function placeOf({ width, height }: Volume, at: number): Triple {
  return [at % width, Math.floor(at / width) % height, Math.floor(at / (width * height))];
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
  const [x, y, z] = placeOf(psf, centre);
  const [across, down, deep] = widths.map((width) => Math.floor(CORE_WIDTHS * width));
  let core = 0;
  for (let plane = Math.max(0, z - deep); plane <= Math.min(psf.depth - 1, z + deep); plane++) {
    for (let row = Math.max(0, y - down); row <= Math.min(psf.height - 1, y + down); row++) {
      const line = planeOf(psf, plane).subarray(row * psf.width, (row + 1) * psf.width);
      core += sum(line.subarray(Math.max(0, x - across), x + across + 1));
    }
  }
  return { widths, haze: Math.max(0, 1 - core / sum(psf.data)) };
}

/** How many planes on each side of the middle one hold `share` of the light. */
export function reachHolding(psf: Volume, share: number): number {
  const middle = psf.depth >> 1;
  let light = sum(planeOf(psf, middle));
  let reach = 0;
  const wanted = share * sum(psf.data);
  while (light < wanted && reach < middle) {
    reach++;
    light += sum(planeOf(psf, middle - reach)) + sum(planeOf(psf, middle + reach));
  }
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
