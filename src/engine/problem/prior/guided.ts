// The weights are those of an empirical Wiener filter, as in the second stage of Dabov, Foi, Katkovnik and
// Egiazarian, "Image denoising by sparse 3-D transform-domain collaborative filtering", IEEE TIP, 2007.
import type { Plane } from "../../wasm/memory.js";
import type { Windows } from "../../wasm/windows.js";
import { contextOf, type Layer, perBand } from "./layer.js";
import type { Prior } from "./prior.js";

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
