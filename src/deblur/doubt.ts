import type { Fft, Taps } from "../wasm/fft.js";
import { Plane, scoped } from "../wasm/memory.js";
import type { Observation } from "./read-planes.js";

const DOUBT = {
  /** Beside a clipped light, the model's error is about this share of the picture's slope. */
  slopeShare: 0.5,
  /** The slopes are averaged over this many pixels to each side. */
  reach: 8,
  /** A sample is wholly beside a light once this share of those around it are clipped. */
  clippedShare: 0.01,
  /** Samples that count for less would be smoothed away before the rounds had fitted them. */
  leastWeight: 0.01,
};

/**
 * Lowers the weights of the samples round clipped lights. A camera's tone curve and a PSF that is only roughly true
 * misplace a share of every light, and for one many times brighter than white, fitting that would ring far and wide.
 */
export function doubtLights({ values, weights, colours }: Observation, sigma: number, fft: Fft): void {
  scoped(() => {
    const { width, height } = fft;
    const [energy, clipped] = [new Plane(width, height), new Plane(width, height)];
    const smoothing = fft.response(tent(DOUBT.reach));
    for (const [i, plane] of values.layers(colours).entries()) {
      addSlopesAndClipped(plane, weights.layers(colours)[i].samples, energy.samples, clipped.samples);
    }
    fft.convolve(energy, smoothing, energy);
    fft.convolve(clipped, smoothing, clipped);
    const [energies, shares] = [energy.samples, clipped.samples];
    const scale = (DOUBT.slopeShare / sigma) ** 2 / colours;
    for (const { samples } of weights.layers(colours)) {
      for (let i = 0; i < samples.length; i++) {
        const excess =
          scale * Math.max(0, energies[i]) * Math.min(1, Math.max(0, shares[i]) / DOUBT.clippedShare);
        samples[i] *= Math.max(DOUBT.leastWeight, 1 / (1 + excess));
      }
    }
  });
}

function addSlopesAndClipped(
  { samples, width }: Plane,
  weights: Float32Array,
  energies: Float32Array,
  clipped: Float32Array,
): void {
  for (let i = width; i < samples.length - width; i++) {
    if (weights[i] === 0) continue;
    const across = (samples[i + 1] - samples[i - 1]) / 2;
    const down = (samples[i + width] - samples[i - width]) / 2;
    energies[i] += across * across + down * down;
    if (weights[i] < 0) clipped[i] = 1;
  }
}

function tent(reach: number): Taps {
  const side = 2 * reach + 1;
  const line = (i: number): number => (reach + 1 - Math.abs(i - reach)) / (reach + 1) ** 2;
  const data = Array.from({ length: side ** 2 }, (_, i) => line(i % side) * line(Math.floor(i / side)));
  return { width: side, height: side, data };
}
