// Good's roughness penalty, |∇x|² / x (Good and Gaskins, Biometrika 1971; in microscopy Verveer and Jovin, JOSA A
// 1998), with curvature in place of slope.
import type { Size } from "../../image.js";
import { Plane } from "../../wasm/memory.js";
import { neighbourMean, relativeCurvature } from "../../wasm/volume.js";
import type { Penalty } from "./prior.js";

export interface RoughnessWeights {
  weight: number;
  /** Below this brightness the penalty is a plain quadratic. */
  floor: number;
  /** The share of a voxel's neighbourhood that lies in the planes above and below it. */
  axialShare: number;
}

/** The penalty's curvature is at most this many weights over x. */
export const ROUGHNESS_CURVATURE = 4;

/**
 * weight · Σ (x − n)² / (x + n + floor), where n is the mean of x's neighbours. A square over a linear term is
 * convex, and yet it adapts: a bend is cheap where the specimen is bright, and dear where it is dark.
 * `factors` weighs each pixel.
 */
export function roughness(
  { width, height, depth }: Size & { depth: number },
  weights: RoughnessWeights,
  factors?: Plane,
): Penalty {
  // Only three planes of the slope by n are needed at a time.
  const ring = [0, 1, 2].map(() => new Plane(width, height));
  const evaluate = (stack: Plane, slope: Plane) => {
    const [x, gradient] = [stack.layers(depth), slope.layers(depth)];
    const around = (z: number) => [Math.max(0, z - 1), z, Math.min(x.length - 1, z + 1)];
    let value = 0;
    for (let z = 0; z <= x.length; z++) {
      if (z < x.length) {
        const planes = around(z).map((at) => x[at]);
        neighbourMean(planes, weights.axialShare, ring[z % 3]);
        value += relativeCurvature(x[z], ring[z % 3], weights, gradient[z], factors);
      }
      if (z === 0) continue;
      const slopes = around(z - 1).map((at) => ring[at % 3]);
      neighbourMean(slopes, weights.axialShare, gradient[z - 1], gradient[z - 1]);
    }
    return value;
  };
  return { evaluate };
}
