// The shifted Poisson model: Snyder, Hammoud and White, "Image recovery from data acquired with a
// charge-coupled-device camera", JOSA A, 1993.

import type { PhotonNoise } from "../../analysis/noise-model.js";
import type { Plane } from "../../wasm/memory.js";
import { poissonMisfit } from "../../wasm/pointwise.js";
import type { Fidelity } from "./fidelity.js";

/** The Poisson deviance, scaled to agree with least squares at the noise's `level`. */
export function poissonFidelity(observed: Plane, weights: Plane, { shift, level }: PhotonNoise): Fidelity {
  return {
    curvature: (level + shift) / shift,
    evaluate: (blurred) => poissonMisfit(blurred, observed, weights, shift, level + shift),
  };
}
