import type { Objective } from "../../solver/problem.js";
import type { Fidelity } from "../problem/fidelity/fidelity.js";
import type { BlurOperator } from "../problem/operator/operator.js";
import type { Prior } from "../problem/prior/prior.js";
import type { Plane } from "../wasm/memory.js";

/** A flat picture fits exactly, and log f needs f > 0: this share of the noise's own misfit is added. */
const FLOOR_SHARE = 1e-3;

export function floorOf(x: Plane, sigma: number): number {
  return FLOOR_SHARE * x.length * sigma ** 2;
}

/** f(x) = fidelity(blur(x)) + Σ prior + floor, on a stack with one plane a prior. */
export function pictureObjective(
  blur: BlurOperator,
  fidelity: Fidelity,
  priors: Prior[],
  floor: number,
): Objective<Plane> {
  return {
    lipschitz: blur.squaredNorm * fidelity.curvature + Math.max(...priors.map((prior) => prior.curvature)),
    valueAndGradient(x, gradient) {
      const planes = x.layers(priors.length);
      const slopes = gradient.layers(priors.length);
      for (let i = 0; i < priors.length; i++) blur.apply(planes[i], slopes[i]);
      let value = floor + fidelity.evaluate(gradient);
      for (let i = 0; i < priors.length; i++) {
        blur.adjoint(slopes[i], slopes[i]);
        value += priors[i].evaluate(planes[i], slopes[i]);
      }
      return value;
    },
  };
}
