// How far apart two PSFs are, by what they would do to a photograph. A PSF is known only up to a shift.

import { type Complex, Fft, fftSize, type Spectrum } from "../wasm/fft.js";
import { scoped, tabled } from "../wasm/memory.js";
import { blend, dot, multiply } from "../wasm/pointwise.js";
import type { Psf } from "./psf.js";
import { reducePsf } from "./reduction.js";
import { centroidOf, extentOf } from "./taps.js";

/** A photograph's power falls as the frequency squared between these, in cycles a sample. */
const SCENE_BAND = { from: 0.03, to: 0.4 };
/** Larger PSFs are compared at a reduced size. */
const MOST_EXTENT = 48;

/** A usual scene's power, as a real spectrum on a square. */
export function scenePower(fft: Fft): Spectrum {
  return tabled(`scene ${fft.width}`, () => {
    const [side, power] = [fft.width, fft.allocateSpectrum()];
    const squares = Array.from({ length: side }, (_, k) => (Math.min(k, side - k) / side) ** 2);
    const [falls, { samples }] = [squares.map((square) => Math.exp(-square / SCENE_BAND.to ** 2)), power];
    for (let ky = 0; ky <= side / 2; ky++)
      for (let kx = 0; kx < side; kx++)
        samples[fft.indexOf(kx, ky)] =
          (falls[kx] * falls[ky]) / (squares[kx] + squares[ky] + SCENE_BAND.from ** 2);
    return power;
  });
}

/** The mean square of the difference between a scene under each, their centroids together, as a share of the scene's variance. */
export function psfError(first: Psf, second: Psf): number {
  const scale = Math.ceil(Math.max(extentOf(first), extentOf(second)) / MOST_EXTENT);
  const psfs = [first, second].map((psf) => reducePsf(psf, scale));
  const [from, to] = psfs.map(centroidOf);
  const side = fftSize(Math.max(MOST_EXTENT, 2 * Math.max(...psfs.map(extentOf))));
  return scoped(() => {
    const fft = new Fft(side, side);
    const [miss, target] = psfs.map((psf) => fft.response(psf));
    const [across, down] = [to.x - from.x, to.y - from.y].map((shift) => (frequency: number): Complex => {
      const angle = -2 * Math.PI * frequency * shift;
      return [Math.cos(angle), Math.sin(angle)];
    });
    fft.multiply(miss, fft.separable(across, down), miss);
    blend(1, miss, -1, target, miss);
    fft.multiplyConjugate(miss, miss, miss);
    // Each frequency off the axis stands for its opposite too, and the highest is left out.
    const counts = fft.separable(
      () => [1, 0],
      (frequency) => [frequency < 0 ? 0 : frequency === 0 ? 1 : 2, 0],
    );
    const scene = scenePower(fft);
    multiply(miss, counts, miss);
    return dot(miss, scene) / dot(counts, scene);
  });
}
