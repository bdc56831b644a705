import type { Camera } from "../../analysis/camera.js";
import { bandPassed, whiteNoiseGain, withoutHoles } from "../../analysis/filters.js";
import { sum } from "../../statistics.js";
import { type Channel, planeOf, readBox, sizeOf, triple, type Volume } from "../../volume/volume.js";

/** So many patches of this side are read, spread over the planes and across them. */
const PATCHES = 32;
const PATCH_SIDE = 128;
/** Steps of these shares of the width and the height never fall into a pattern. */
const SCATTER = [0.7549, 0.5698];
/** Detail under this share of the noise's power cannot be measured. */
const FAINTEST = 0.02;

/**
 * How many photons scattered points would each need to give the stack its fine detail. It is high for vesicles and
 * filaments, and low for an even nucleus of the same brightness. `sigma` is that of the PSF's core.
 */
export function photonsPerPoint(
  channel: Channel,
  psf: Volume,
  sigma: number,
  { gain, offset, shift, mean }: Camera,
): number {
  const size = sizeOf(channel);
  const power = (plane: Volume) => sum(bandPassed(plane, sigma).detail.data.map((value) => value * value));
  let [detail, light, count] = [0, 0, 0];
  for (let patch = 0; patch < PATCHES; patch++) {
    const sides = triple((axis) => Math.min(size[axis], axis < 2 ? PATCH_SIDE : 1));
    const shares = [...SCATTER.map((step) => (patch * step) % 1), (patch + 0.5) / PATCHES];
    const from = triple((axis) => Math.floor(shares[axis] * (size[axis] - sides[axis] + 1)));
    const box = { from, to: triple((axis) => from[axis] + sides[axis]) };
    const samples = withoutHoles(readBox(channel, box), offset + gain * mean);
    detail += power(samples) / gain ** 2;
    light += sum(samples.data) / gain - (offset / gain) * samples.data.length;
    count += samples.data.length;
  }
  light = Math.max(light, (mean * count) / PATCHES);
  const noise = whiteNoiseGain(sigma) * (light + shift * count);
  // Planes far from the focus have no such detail.
  const planes = Array.from({ length: psf.depth }, (_, z) => planeOf(psf, z));
  const peaks = planes.map((plane) => plane.reduce((most, value) => Math.max(most, value)));
  const sharp = planes.filter((_, z) => peaks[z] > FAINTEST * Math.max(...peaks));
  const ofPoint = sum(sharp.map((data) => power({ ...psf, depth: 1, data })));
  return Math.max(detail - noise, FAINTEST * noise) / (ofPoint * light);
}
