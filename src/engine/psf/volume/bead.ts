import { RestoreError } from "../../../checks/errors.js";
import { smoothed } from "../../analysis/filters.js";
import { LOBES, lanczosTaps } from "../../lanczos.js";
import { LIMITS } from "../../limits.js";
import { median, quantile, robustSigma, sum } from "../../statistics.js";
import { planeOf, type Triple, triple, type Volume } from "../../volume/volume.js";
import { around, brightestAt, normalised, placeOf, widthsOf } from "./shape.js";

/** A background and a noise under this share of the peak are no camera's: the PSF was computed. */
const CLEAN = 2e-5;
/** A voxel, or failing that the mean of those round it, is light if it stands this many sigmas above zero. */
const KEPT_SIGMAS = 3;
/** That mean is a Gaussian of this sigma, in the plane. */
const FAINT_SIGMA = 2;
/** Corners that differ by more than this many sigmas hold the PSF's own skirt, and no background. */
const EVEN_SIGMAS = 2;
/** Where a background has been taken off already, at least this share of the corners is zero or below. */
const DARK_SHARE = 0.25;
/** A peak whose neighbours in the plane all have less than this share of its light is a hot pixel. */
const LEAST_NEIGHBOUR = 0.05;
/** A peak this close to the middle of its voxel is left there, since resampling has errors of its own. */
const CENTRED = 0.2;
/** In fewer voxels a skirt cannot be told from a background. */
const LEAST_CORNER_VOXELS = 24;
/** A peak of this share of the brightest, further off than this many of its widths, is another bead. */
const OTHER_BEAD = { share: 0.3, widths: 4 };
/** Two axes are alike, or unlike, when the light in their central slices differs by these factors. */
const AXES = { alike: 1.05, unlike: 1.5 };

/** Makes a PSF of a computed stack or of a bead's: centred on its peak, with no background. `stack` is overwritten. */
export function beadPsf(stack: Volume, name: string): { psf: Volume; notices: string[] } {
  const fault = (cause: string, code: RestoreError["code"] = "INVALID_PSF") =>
    new RestoreError(code, `PSF ${name}: ${cause}`);
  const flaw = stack.data.findIndex((value) => !Number.isFinite(value));
  if (flaw >= 0) throw fault(`plane ${placeOf(stack, flaw)[2] + 1} holds ${stack.data[flaw]}`);
  const centre = centreOf(stack);
  const place = placeOf(stack, centre);
  const notices: string[] = [];
  const background = backgroundOf(stack, centre);
  if (background) {
    clearBackground(stack, background);
    notices.push(`its background of ${Number(background.level.toPrecision(4))} was removed`);
  } else for (let at = 0; at < stack.data.length; at++) stack.data[at] = Math.max(0, stack.data[at]);
  if (!(stack.data[centre] > 0)) throw fault("it has no peak that stands out from its background");

  const sides = [stack.width, stack.height, stack.depth];
  const widths = widthsOf(stack, centre);
  if (place.some((at, axis) => sides[axis] > 2 && (at === 0 || at === sides[axis] - 1)))
    throw fault(
      "its peak lies on its edge: record the bead whole, or centre an FFT's layout first (fftshift)",
    );
  const neighbour = nearestOtherBead(stack, place, OTHER_BEAD.widths * Math.max(widths[0], widths[1]));
  if (neighbour < Infinity) notices.push("it holds several beads, so it was cut down to the brightest");
  const most = [neighbour >> 1 || Infinity, neighbour >> 1 || Infinity, Infinity];
  const reach = place.map((at, axis) => Math.min(most[axis], Math.max(at, sides[axis] - 1 - at)));
  if (2 * Math.max(...reach) >= LIMITS.psfSize)
    throw fault(`it is wider than the limit of ${LIMITS.psfSize} voxels`, "LIMIT_EXCEEDED");
  const psf = around(stack, place, reach);
  if (hasDepthInItsPages(psf)) throw fault("its pages are XZ or YZ views, but must be XY planes: reslice it");
  for (const axis of [0, 1, 2]) centreAlong(psf, axis);
  return { psf: normalised(psf), notices: notices.map((notice) => `PSF ${name}: ${notice}`) };
}

/** The brightest voxel that is no hot pixel, or failing that the brightest. */
function centreOf(stack: Volume): number {
  const { width, data } = stack;
  let lowest = Infinity;
  for (let at = 0; at < data.length; at++) lowest = Math.min(lowest, data[at]);
  let [centre, highest] = [-1, lowest];
  for (let at = 0; at < data.length; at++) {
    if (data[at] <= highest) continue;
    const beside = Math.max(...[-1, 1, -width, width].map((step) => data[at + step] ?? lowest));
    if (beside - lowest > LEAST_NEIGHBOUR * (data[at] - lowest)) [centre, highest] = [at, data[at]];
  }
  return centre < 0 ? brightestAt(stack) : centre;
}

/** Moves a peak that lies between voxels onto the middle one, or the restored stack would move the other way. */
function centreAlong({ width, height, depth, data }: Volume, axis: number): void {
  const [side, stride] = [[width, height, depth][axis], [1, width, width * height][axis]];
  const [before, peak, after] = [-1, 0, 1].map((step) => data[(data.length >> 1) + step * stride]);
  const offset = (after - before) / (2 * (2 * peak - before - after));
  if (side < 3 || !(Math.abs(offset) > CENTRED && Math.abs(offset) <= 0.5)) return;
  const taps = lanczosTaps(offset - Math.floor(offset));
  const source = data.slice();
  for (let at = 0; at < data.length; at++) {
    const place = Math.floor(at / stride) % side;
    let value = 0;
    for (let tap = 0; tap < taps.length; tap++) {
      const from = Math.min(side - 1, Math.max(0, place + Math.floor(offset) + tap - LOBES + 1));
      value += taps[tap] * source[at + (from - place) * stride];
    }
    data[at] = Math.max(0, value);
  }
}

/** Read in the corners of the focal plane, where even a widefield has no light. */
function backgroundOf(stack: Volume, centre: number): { level: number; sigma: number } | undefined {
  const { width, height } = stack;
  const plane = planeOf(stack, placeOf(stack, centre)[2]);
  const isOuter = (at: number, side: number) => Math.min(at, side - 1 - at) < side / 4;
  const corners = [...plane.keys()].filter(
    (at) => isOuter(at % width, width) && isOuter(Math.floor(at / width), height),
  );
  const values = corners.map((at) => plane[at]);
  const level = median(values);
  const rms = (errors: number[]) => Math.sqrt(sum(errors.map((error) => error * error)) / errors.length);
  // Whole numbers may be so coarse that most of them are equal.
  const spread = robustSigma(values, level) || rms(values.map((value) => value - level));
  const inner = corners.filter((at) => at % width > 0 && at % width < width - 1);
  const noise = rms(inner.map((at) => plane[at - 1] - 2 * plane[at] + plane[at + 1])) / Math.sqrt(6);
  const peak = stack.data[centre] - level;
  const isEven = spread <= Math.max(EVEN_SIGMAS * noise, CLEAN * peak);
  // A computed PSF's rings may look like noise, but they lie just above zero.
  const isCameras = level > KEPT_SIGMAS * spread || quantile(values, DARK_SHARE) <= 0;
  const isThere = isCameras && Math.abs(level) + spread > CLEAN * peak;
  return isEven && isThere && inner.length >= LEAST_CORNER_VOXELS ? { level, sigma: spread } : undefined;
}

/** Merely zeroing what is negative would keep the noise's positive half, which outweighs a bead. */
function clearBackground(stack: Volume, { level, sigma }: { level: number; sigma: number }): void {
  const least = KEPT_SIGMAS * sigma;
  const leastMean = least / (2 * Math.sqrt(Math.PI) * FAINT_SIGMA);
  for (let z = 0; z < stack.depth; z++) {
    const plane = planeOf(stack, z);
    // A bright neighbour must not spread.
    const capped = plane.map((value) => Math.min(value - level, least));
    const means = smoothed({ ...stack, depth: 1, data: capped }, FAINT_SIGMA).data;
    plane.set(
      means.map((mean, at) => (mean < leastMean ? 0 : plane[at] - level > least ? plane[at] - level : mean)),
    );
  }
}

/** Its distance along x or y, whichever is more. Infinity if there is none. */
function nearestOtherBead(stack: Volume, centre: Triple, beyond: number): number {
  const { data, width, height } = stack;
  const least = OTHER_BEAD.share * data[(centre[2] * height + centre[1]) * width + centre[0]];
  let nearest = Infinity;
  for (let at = 0; at < data.length; at++) {
    if (data[at] < least || !(data[at + 1] > least / 2)) continue;
    const [x, y] = placeOf(stack, at);
    const distance = Math.max(Math.abs(x - centre[0]), Math.abs(y - centre[1]));
    if (distance > beyond) nearest = Math.min(nearest, distance);
  }
  return nearest;
}

/** A lens treats x and y alike. If the axis across the pages is like one of those and the other is not, it is no z. */
function hasDepthInItsPages(psf: Volume): boolean {
  const middle = [psf.width >> 1, psf.height >> 1, psf.depth >> 1];
  const [x, y, z] = triple((axis) => sum(around(psf, middle, middle.with(axis, 0)).data));
  const ratio = (a: number, b: number) => Math.max(a / b, b / a);
  return ratio(x, y) > AXES.unlike && ratio(Math.max(x, y), z) < AXES.alike;
}
