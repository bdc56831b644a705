// What the search reads off its own state after each round, as training/search.py defines it.
import { dense } from "../../wasm/layers.js";
import { weightsOf } from "../weights.js";

/** Natural logarithms, each about 0 for a usual shot. */
export interface Reading {
  /** Of the PSF's error, and of the noise. */
  error: number;
  noise: number;
  /** Of the odds that light was blurred, and not the stored values, halved. */
  light: number;
  /** Of the factor by which restoring will lessen the squared error, and of how far that may be off. */
  gain: number;
  scatter: number;
}

/** Before the first round: a large error, the usual noise, and light. */
export const FIRST_READING: Reading = { error: 2, noise: 0, light: 2, gain: 0, scatter: 0 };

// The trainer's constants: the weights hold for these alone.
export const MEMORY_LIMIT = 8;
const USUAL_NOISE = 0.007;
const USUAL_LOG_ERROR = -5;
const NOISE_RANGE = { least: -2, most: 2.5 };
export const MOST_CURVATURE = 0.95;

/** Root mean square, in the tones. */
export const noiseOf = ({ noise }: Pick<Reading, "noise">): number =>
  USUAL_NOISE * Math.exp(Math.min(NOISE_RANGE.most, Math.max(NOISE_RANGE.least, noise)));

/** As `psfError` measures it. */
export const psfErrorOf = ({ error }: Reading): number => Math.exp(USUAL_LOG_ERROR + error);

/** How much of a square law leads from the tones to what was blurred. */
export const curvatureOf = ({ light }: Reading): number => MOST_CURVATURE / (1 + Math.exp(-2 * light));

function linear(layer: number, inputs: number[]): number[] {
  const weights = weightsOf("search");
  return dense(weights[`head.${layer}.weight`].data, weights[`head.${layer}.bias`].data, inputs);
}

export function readHead(inputs: number[]): Reading {
  const hidden = linear(0, inputs).map((value) => Math.max(0, value));
  const [error, noise, light, gain, scatter] = linear(2, hidden);
  return { error, noise, light, gain, scatter };
}
