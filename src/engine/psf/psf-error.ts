// How far apart two PSFs are, by what they would do to a photograph. A PSF is known only up to a shift.
import { Fft, fftSize, type Spectrum } from "../wasm/fft.js";
import { scoped } from "../wasm/memory.js";
import type { Psf } from "./psf.js";
import { reducePsf } from "./reduction.js";
import { centroidOf, extentOf } from "./taps.js";

/** A photograph's power falls as the frequency squared between these, in cycles a sample. */
const SCENE_BAND = { from: 0.03, to: 0.4 };
/** Larger PSFs are compared at a reduced size. */
const MOST_EXTENT = 48;

/** A usual scene's power, as a real spectrum on a square. */
export function scenePower(fft: Fft): Spectrum {
  const [side, power] = [fft.width, fft.allocateSpectrum()];
  const squares = Array.from({ length: side }, (_, k) => (Math.min(k, side - k) / side) ** 2);
  const [falls, { samples }] = [squares.map((square) => Math.exp(-square / SCENE_BAND.to ** 2)), power];
  for (let ky = 0; ky <= side / 2; ky++)
    for (let kx = 0; kx < side; kx++)
      samples[fft.indexOf(kx, ky)] =
        (falls[kx] * falls[ky]) / (squares[kx] + squares[ky] + SCENE_BAND.from ** 2);
  return power;
}

/** The mean square of the difference between a scene under each, their centroids together, as a share of the scene's variance. */
export function psfError(first: Psf, second: Psf): number {
  const scale = Math.ceil(Math.max(extentOf(first), extentOf(second)) / MOST_EXTENT);
  const psfs = [first, second].map((psf) => reducePsf(psf, scale));
  const [from, to] = psfs.map(centroidOf);
  const side = fftSize(Math.max(MOST_EXTENT, 2 * Math.max(...psfs.map(extentOf))));
  return scoped(() => {
    const fft = new Fft(side, side);
    const spectra = [...psfs.map((psf) => fft.response(psf)), scenePower(fft)];
    const [a, b, scene] = spectra.map(({ samples }) => samples);
    const [across, down] = [to.x - from.x, to.y - from.y].map((shift) =>
      Array.from({ length: side }, (_, k) => {
        const angle = (-2 * Math.PI * (2 * k < side ? k : k - side) * shift) / side;
        return { cos: Math.cos(angle), sin: Math.sin(angle) };
      }),
    );
    let [error, total] = [0, 0];
    for (let ky = 0; ky < side / 2; ky++) {
      for (let kx = 0, y = down[ky]; kx < side; kx++) {
        const at = fft.indexOf(kx, ky);
        const power = (ky ? 2 : 1) * scene[at];
        const cos = across[kx].cos * y.cos - across[kx].sin * y.sin;
        const sin = across[kx].sin * y.cos + across[kx].cos * y.sin;
        error +=
          power *
          ((a[at] * cos - a[at + 4] * sin - b[at]) ** 2 + (a[at] * sin + a[at + 4] * cos - b[at + 4]) ** 2);
        total += power;
      }
    }
    return error / total;
  });
}
