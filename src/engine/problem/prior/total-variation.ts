// Rudin, Osher and Fatemi, "Nonlinear total variation based noise removal algorithms", Physica D, 1992.
import type { Plane } from "../../wasm/memory.js";
import type { Windows } from "../../wasm/windows.js";
import type { Layer } from "./layer.js";
import type { Prior } from "./prior.js";

const TOTAL_VARIATION = {
  /** Times sigma²: the slopes of photographs are about Laplacian, with a mean of one over this. */
  weight: 12,
  /** Slopes under this are penalised as a square, which keeps gradients free of steps. */
  smoothing: 0.01,
};

/** Smoothed total variation. It needs no pilot, and costs half as much an iteration. */
export function totalVariationPrior(windows: Windows, _pilot: Plane, { sigma, contrast }: Layer): Prior {
  const weight = (TOTAL_VARIATION.weight * sigma ** 2) / contrast;
  const smoothing = TOTAL_VARIATION.smoothing * contrast;
  return {
    // ‖∇‖² ≤ 8 for forward differences.
    curvature: (8 * weight) / smoothing,
    evaluate: (plane, gradient) => windows.totalVariation(plane, weight, smoothing, gradient),
  };
}
