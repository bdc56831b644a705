import type { Taps } from "../../wasm/fft.js";
import { scoped } from "../../wasm/memory.js";
import { blend, gaussianMisfit, multiply, raiseTo } from "../../wasm/pointwise.js";
import type { Trial } from "../start/trial.js";
import type { Workspace } from "../workspace.js";

const DOUBT = {
  /** After this many steps the trial fits whatever a positive picture can. */
  trialSteps: 4,
  /** The model's error is this many times the misfit that is left, since the trial has absorbed some. */
  misfitScale: 1.4,
  /** The misfit is averaged over this many pixels to each side: weights that change faster would ring themselves. */
  reach: 10,
  /** Samples that count for less would be smoothed away before the rounds had fitted them. */
  leastWeight: 0.025,
};

/**
 * Lowers the weights of the samples that no positive picture explains. A camera's tone curve and a PSF that is only
 * roughly true misplace a share of every light, and for one far brighter than white, fitting that would ring far and wide.
 */
export function doubtMisfits(trials: Trial[], { fft, blur }: Workspace, sigma: number): void {
  scoped(() => {
    const misfit = fft.allocatePlane();
    for (const { colour, after } of trials) {
      const trial = after(DOUBT.trialSteps);
      raiseTo(0, trial);
      blur.apply(trial, trial);
      gaussianMisfit(trial, colour.values, colour.weights);
      multiply(trial, trial, trial);
      blend(1, misfit, 1 / (trials.length * sigma ** 2), trial, misfit);
    }
    fft.convolve(misfit, fft.response(tent(DOUBT.reach)), misfit);
    const variances = misfit.samples;
    for (const { samples } of trials.map(({ colour }) => colour.weights)) {
      for (let i = 0; i < samples.length; i++) {
        const excess = DOUBT.misfitScale ** 2 * Math.max(0, variances[i] - 1);
        samples[i] *= Math.max(DOUBT.leastWeight, 1 / (1 + excess));
      }
    }
  });
}

function tent(reach: number): Taps {
  const side = 2 * reach + 1;
  const line = (i: number): number => (reach + 1 - Math.abs(i - reach)) / (reach + 1) ** 2;
  const data = Array.from({ length: side ** 2 }, (_, i) => line(i % side) * line(Math.floor(i / side)));
  return { width: side, height: side, data };
}
