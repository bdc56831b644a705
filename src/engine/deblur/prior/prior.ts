import { Groups } from "../../wasm/groups.js";
import type { Plane } from "../../wasm/memory.js";
import type { Windows } from "../../wasm/windows.js";
import { contextOf, GROUP_PERIOD, type Layer, perBand } from "./layer.js";

/** A smooth convex penalty on one plane. */
export interface Prior {
  /** Returns the value at `plane`, and adds the gradient to `gradient`. */
  evaluate(plane: Plane, gradient: Plane): number;
  /** A bound on the Hessian's largest eigenvalue. */
  readonly curvature: number;
}

/** The guide is an earlier estimate of the plane. It is read once, so the prior stays convex. */
export type PriorMaker = (windows: Windows, guide: Plane, layer: Layer) => Prior;

const GUIDED = {
  /** A weight is gain · sigma² / (energy + floor²). Under 1, since the guide has lost some of the true energy. */
  gain: 0.55,
  /** The size of detail that is allowed where the guide shows none. */
  floor: 0.007,
  /** The gain and the floor² go as these powers of a band's frequency. */
  gainSlope: 0.2,
  floorSlope: 0.5,
  /** The share of a lower frequency's energy that counts at the next. */
  parentShare: 0.03,
  /** No weight is larger: more would shorten the solver's step, and change nothing that can be seen. */
  mostCurvature: 3,
};

/**
 * A quadratic in the sliding DCT. Each coefficient is taken as Gaussian, with the variance that the guide shows
 * there: it may be large where the guide has an edge or a texture in that band, and must be small elsewhere.
 */
export function guidedPrior(windows: Windows, guide: Plane, layer: Layer, share = 1): Prior {
  const { sigma, contrast, highestPrecision } = layer;
  const floor = (contrast * GUIDED.floor) ** 2;
  const gains = perBand((frequency, band) =>
    band === 0 ? 0 : share * GUIDED.gain * sigma ** 2 * frequency ** GUIDED.gainSlope,
  );
  const floors = perBand((frequency, band) =>
    Math.max(floor * frequency ** GUIDED.floorSlope, gains[band] / GUIDED.mostCurvature),
  );
  const weights = windows.allocateWeights();
  windows.weigh(guide, gains, floors, contextOf(layer, guide, GUIDED.parentShare), weights);
  return {
    // The windows form a tight frame, so no eigenvalue exceeds the largest weight. Packing may add 1%.
    curvature: 1.01 * highestPrecision * Math.max(...gains.map((gain, band) => gain / floors[band])),
    evaluate: (plane, gradient) => windows.penalty(plane, weights, gradient),
  };
}

const NON_LOCAL = {
  /** As for the guided prior, with which it shares the work. */
  gain: 1,
  floor: 0.02,
  localShare: 0.5,
  /** A direction is held back when its energy in the guide is under this many floor². */
  energy: 29,
  reach: 10,
};

/** Half the guided prior, and a quadratic that holds groups of like blocks to the few shapes that they have in the guide. */
export function nonLocalPrior(windows: Windows, guide: Plane, layer: Layer): Prior {
  if (layer.luma) return guidedPrior(windows, guide, layer);
  const local = guidedPrior(windows, guide, layer, NON_LOCAL.localShare);
  const floor = (layer.contrast * NON_LOCAL.floor) ** 2;
  const groups = new Groups(guide.width, guide.height, GROUP_PERIOD);
  groups.match(guide, NON_LOCAL.reach, 0);
  groups.fit(guide, NON_LOCAL.energy * floor, layer.precisions);
  const weight = (NON_LOCAL.gain * layer.sigma ** 2) / (floor * groups.meanCover);
  return {
    // Each filter lies between 0 and I.
    curvature: local.curvature + weight * groups.mostCover,
    evaluate: (plane, gradient) => local.evaluate(plane, gradient) + groups.penalty(plane, weight, gradient),
  };
}

const TOTAL_VARIATION = {
  /** Times sigma²: the slopes of photographs are about Laplacian, with a mean of one over this. */
  weight: 12,
  /** Slopes under this are penalised as a square, which keeps gradients free of steps. */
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
