import type { Plane } from "../../wasm/memory.js";
import { fromOpponent, gaussianMisfit, poissonMisfit, toOpponent } from "../../wasm/pointwise.js";

/** A convex measure of how far the blurred estimate is from what was observed. */
export interface Fidelity {
  /** Returns the value at `blurred`, and replaces `blurred` with the gradient. */
  evaluate(blurred: Plane): number;
  /** A bound on the second derivative. */
  readonly curvature: number;
}

/** Noise whose variance is proportional to the value plus `shift`, which stands for the read noise. */
export interface PhotonNoise {
  shift: number;
  /** The value at which the noise has its stated sigma. */
  level: number;
}

/** Chroma is signed, and the solver's variables are positive: this is added to it. */
export const CHROMA_LIFT = 4;

/** Least squares on the samples of weight 1, one-sided on the clipped ones of weight −1. */
export function gaussianFidelity(observed: Plane, weights: Plane): Fidelity {
  return { curvature: 1, evaluate: (blurred) => gaussianMisfit(blurred, observed, weights) };
}

/** The Poisson deviance, scaled to agree with least squares at the noise's `level`. */
export function poissonFidelity(observed: Plane, weights: Plane, { shift, level }: PhotonNoise): Fidelity {
  return {
    curvature: (level + shift) / shift,
    evaluate: (blurred) => poissonMisfit(blurred, observed, weights, shift, level + shift),
  };
}

/** A fidelity on R, G and B as a function of luma and chroma. The rotation keeps its curvature. */
export function inOpponentBasis(fidelity: Fidelity): Fidelity {
  return {
    curvature: fidelity.curvature,
    evaluate(blurred) {
      fromOpponent(blurred, CHROMA_LIFT);
      const value = fidelity.evaluate(blurred);
      toOpponent(blurred, 0);
      return value;
    },
  };
}
