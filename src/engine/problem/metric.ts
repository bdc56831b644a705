// How long a step each unknown takes.
import { Plane } from "../wasm/memory.js";
import { proportionalSteps } from "../wasm/volume.js";

export interface Metric {
  /** A Lipschitz constant of ∇f, in this metric. */
  lipschitz: number;
  /** A factor on each unknown's step. Without it they are all 1. */
  steps?: Plane;
  /** Sets `steps` afresh for the point y, which it may first draw back towards x. */
  rescale?(y: Plane, x: Plane): void;
  /** The momentum starts as after this many steps. */
  headStart?: number;
}

/** The curvature's bound is met by one direction only, x's own, and momentum is stable up to steps of 4/3. */
const PROPORTIONAL_LIPSCHITZ = 0.85;
/** Unknowns that no sample sees get the step of one that is seen this little. */
const LEAST_CURVATURE = 1e-3;

/**
 * Richardson-Lucy's metric, with each step in proportion to its unknown (Bonettini, Porta and Ruggiero, SIAM J. Sci.
 * Comput. 38, 2016). f's curvature is at most `curvatures` / x; that plane is overwritten.
 */
export function proportionalMetric(curvatures: Plane): Metric {
  const steps = new Plane(curvatures.width, curvatures.height);
  const { samples } = curvatures;
  for (let at = 0; at < samples.length; at++) samples[at] = 1 / Math.max(samples[at], LEAST_CURVATURE);
  return {
    lipschitz: PROPORTIONAL_LIPSCHITZ,
    steps,
    rescale: (y, x) => proportionalSteps(y, x, curvatures, steps),
  };
}
