// The weights are those of an empirical Wiener filter, as in the second stage of Dabov, Foi, Katkovnik and
// Egiazarian, "Image denoising by sparse 3-D transform-domain collaborative filtering", IEEE TIP, 2007.
import type { Plane } from "../../wasm/memory.js";
import type { Windows } from "../../wasm/windows.js";
import { contextOf, type Layer, perBand } from "./layer.js";
import type { Prior } from "./prior.js";

const WIENER = {
  /** A weight is gain · sigma² / (energy + floor²). Under 1, since the pilot has lost some of the true energy. */
  gain: 0.55,
  /** The size of detail that is allowed where the pilot shows none. */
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
 * A quadratic in the sliding DCT. Each coefficient is taken as Gaussian, with the variance that the pilot shows
 * there: it may be large where the pilot has an edge or a texture in that band, and must be small elsewhere.
 */
export function wienerPrior(windows: Windows, pilot: Plane, layer: Layer, share = 1): Prior {
  const { sigma, contrast, highestPrecision } = layer;
  const floor = (contrast * WIENER.floor) ** 2;
  const gains = perBand((frequency, band) =>
    band === 0 ? 0 : share * WIENER.gain * sigma ** 2 * frequency ** WIENER.gainSlope,
  );
  const floors = perBand((frequency, band) =>
    Math.max(floor * frequency ** WIENER.floorSlope, gains[band] / WIENER.mostCurvature),
  );
  const weights = windows.allocateWeights();
  windows.weigh(pilot, gains, floors, contextOf(layer, pilot, WIENER.parentShare), weights);
  return {
    // The windows form a tight frame, so no eigenvalue exceeds the largest weight. Packing may add 1%.
    curvature: 1.01 * highestPrecision * Math.max(...gains.map((gain, band) => gain / floors[band])),
    evaluate: (plane, gradient) => windows.penalty(plane, weights, gradient),
  };
}
