// How far apart two PSFs are, by what they would do to a photograph. A PSF is known only up to a shift.
import { Fft, fftSize } from "../wasm/fft.js";
import { scoped } from "../wasm/memory.js";
import type { Psf } from "./psf.js";
import { reducePsf } from "./reduction.js";
import { centroidOf, extentOf } from "./taps.js";

/** A photograph's power falls as the frequency squared between these, in cycles a sample. */
const SCENE_BAND = { from: 0.03, to: 0.4 };
/** Larger PSFs are compared at a reduced size. */
const MOST_EXTENT = 48;

/** The mean square of the difference between a scene under each, their centroids together, as a share of the scene's variance. */
export function psfError(first: Psf, second: Psf): number {
  const scale = Math.ceil(Math.max(extentOf(first), extentOf(second)) / MOST_EXTENT);
  const psfs = [first, second].map((psf) => reducePsf(psf, scale));
  const [from, to] = psfs.map(centroidOf);
  const side = fftSize(Math.max(MOST_EXTENT, 2 * Math.max(...psfs.map(extentOf))));
  return scoped(() => {
    const fft = new Fft(side, side);
    const [a, b] = psfs.map((psf) => fft.response(psf)).map(({ samples }) => samples);
    let [error, total] = [0, 0];
    for (let ky = 0; ky < side / 2; ky++) {
      for (let kx = 0; kx < side; kx++) {
        const [at, across, down] = [fft.indexOf(kx, ky), (2 * kx < side ? kx : kx - side) / side, ky / side];
        const square = across ** 2 + down ** 2;
        const power =
          ((ky ? 2 : 1) * Math.exp(-square / SCENE_BAND.to ** 2)) / (square + SCENE_BAND.from ** 2);
        const angle = -2 * Math.PI * (across * (to.x - from.x) + down * (to.y - from.y));
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        error +=
          power *
          ((a[at] * cos - a[at + 4] * sin - b[at]) ** 2 + (a[at] * sin + a[at + 4] * cos - b[at + 4]) ** 2);
        total += power;
      }
    }
    return error / total;
  });
}
