import type { Plane } from "../../wasm/memory.js";
import { gaussianMisfit } from "../../wasm/pointwise.js";
import type { Fidelity } from "./fidelity.js";

/** Least squares on the samples of weight 1, one-sided on the clipped ones of weight −1. */
export function gaussianFidelity(observed: Plane, weights: Plane): Fidelity {
  return { curvature: 1, evaluate: (blurred) => gaussianMisfit(blurred, observed, weights) };
}
