// The fixed filters that the stages share.
import type { Fft, Spectrum } from "../../../wasm/fft.js";
import { Plane, scoped } from "../../../wasm/memory.js";
import { applyWindow, type Band } from "../../../wasm/shake.js";

/** Dᵀ D, for the forward-difference gradient D. */
export const LAPLACIAN = { width: 3, height: 3, data: [0, -1, 0, -1, 4, -1, 0, -1, 0] };

const DCT = [
  [1, 1, 1],
  [1, 0, -1],
  [1, -2, 1],
].map((taps) => taps.map((tap) => tap / Math.hypot(...taps)));

/** The sliding 3×3 DCT, its mean first. Unlike gradients it knows that an edge runs on, which is no blur. */
export const DCT_BANDS: Band[] = DCT.flatMap((down) => DCT.map((across) => ({ across, down })));

/** A Gaussian is cut off this many sigmas out, before its products underflow. */
const WINDOW_SIGMAS = 6;

/** The place of an offset in a periodic plane whose first sample is offset (0, 0). */
export function placeIn({ width, height }: Plane, dx: number, dy: number): number {
  return ((dy + height) % height) * width + ((dx + width) % width);
}

function lagWindow(side: number, sigma: number): Plane {
  const window = new Plane(side);
  const { samples } = window;
  for (let at = 0; at < side; at++) {
    const sigmas = Math.min(at, side - at) / sigma;
    if (sigmas < WINDOW_SIGMAS) samples[at] = Math.exp(-0.5 * sigmas * sigmas);
  }
  return window;
}

/** Smooths a spectrum in place, by a Gaussian window of the given sigmas on its lags. Returns its mean. */
export function smoothSpectrum(fft: Fft, spectrum: Spectrum, across: number, down = across): number {
  return scoped(() => {
    const lags = fft.allocatePlane();
    fft.inverse(spectrum, lags);
    applyWindow(lags, lagWindow(fft.width, across), lagWindow(fft.height, down));
    fft.forward(lags, spectrum);
    return lags.samples[0];
  });
}

/** Lines along an axis that run for many times this length, in pixels, are left to the scene. */
const AXIS_RUN = 4;

/**
 * Weights that fall to 0 on the frequency axes. Horizons and walls put their power there, and a fit would explain
 * it by a long faint line in the PSF.
 */
export function offAxisWeights(fft: Fft): Spectrum {
  const weights = fft.allocateSpectrum();
  const notch = (side: number) =>
    Float32Array.from({ length: side }, (_, k) => {
      const power = (2 * AXIS_RUN * Math.sin((Math.PI * k) / side)) ** 2;
      return power / (power + 1);
    });
  const [across, down] = [notch(fft.width), notch(fft.height)];
  const { samples } = weights;
  for (let ky = 0; ky <= fft.height / 2; ky++) {
    for (let kx = 0; kx < fft.width; kx++) samples[fft.indexOf(kx, ky)] = across[kx] * down[ky];
  }
  return weights;
}
