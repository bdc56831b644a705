import type { Plane } from "../wasm/memory.js";
import type { Windows } from "../wasm/windows.js";
import { type Layer, noisiness, perBand } from "./layer.js";

/** A smooth convex penalty on one plane. */
export interface Prior {
  /** Returns the value at `plane`, and adds the gradient to `gradient`. */
  evaluate(plane: Plane, gradient: Plane): number;
  /** A bound on the Hessian's largest eigenvalue. */
  readonly curvature: number;
}

export const GUIDED = {
  gain: 1,
  gainSlope: 0.2,
  floor: 0.006,
  floorSlope: 0.5,
  floorNoisePower: -0.3,
  parentShare: 0.03,
  lumaShare: 0.01,
  mostCurvature: 3,
};

/**
 * A quadratic in the sliding DCT. Each coefficient is taken as Gaussian, with the variance that the guide shows
 * there: it may be large where the guide has an edge or a texture in that band, and must be small elsewhere.
 */
export function guidedPrior(windows: Windows, guide: Plane, layer: Layer): Prior {
  const { sigma, contrast, precisions, highestPrecision, luma } = layer;
  const floor = (contrast * GUIDED.floor * noisiness(layer) ** GUIDED.floorNoisePower) ** 2;
  const gains = perBand((frequency, band) =>
    band === 0 ? 0 : GUIDED.gain * sigma ** 2 * frequency ** GUIDED.gainSlope,
  );
  const floors = perBand((frequency, band) =>
    Math.max(floor * frequency ** GUIDED.floorSlope, gains[band] / GUIDED.mostCurvature),
  );
  const weights = windows.allocateWeights();
  const context = {
    precisions,
    companion: luma ?? guide,
    share: luma ? GUIDED.lumaShare : 0,
    parentShare: GUIDED.parentShare,
  };
  windows.weigh(guide, gains, floors, context, weights);
  return {
    // The windows form a tight frame, so no eigenvalue exceeds the largest weight. Packing may add 1%.
    curvature: 1.01 * highestPrecision * Math.max(...gains.map((gain, band) => gain / floors[band])),
    evaluate: (plane, gradient) => windows.penalty(plane, weights, gradient),
  };
}

export const TOTAL_VARIATION = {
  weight: 12,
  smoothing: 0.01,
};

/** Smoothed total variation. It needs no guide, and costs half as much an iteration. */
export function totalVariationPrior(windows: Windows, _guide: Plane, { sigma, contrast }: Layer): Prior {
  const weight = (TOTAL_VARIATION.weight * sigma ** 2) / contrast;
  const smoothing = TOTAL_VARIATION.smoothing * contrast;
  return {
    // ‖∇‖² ≤ 8 for forward differences.
    curvature: (8 * weight) / smoothing,
    evaluate: (plane, gradient) => windows.totalVariation(plane, weight, smoothing, gradient),
  };
}
