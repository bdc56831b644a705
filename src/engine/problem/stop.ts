import type { Iterate } from "../../solver/solve.js";
import type { Plane } from "../wasm/memory.js";

/** The two parts of f where it was last evaluated: the misfit with the floor, and the sum of the priors. */
export interface Terms {
  misfit: number;
  penalty: number;
}

/** It may remember earlier steps, so it serves one run. */
export interface StopRule {
  mostIterations: number;
  hasConverged(state: Iterate<Plane>, terms: Terms): boolean;
}

export interface GradientLimits {
  /** The solver has converged when its gradient mapping, root mean square, is under this share of sigma. */
  tolerance: number;
  /** It must also have fallen to this share of its first size. */
  fall?: number;
  mostIterations: number;
}

/** In a nearly empty picture the gradient mapping starts small, so it has to fall as well. */
const USUAL_FALL = 0.6;
/** Under this share of sigma it need not. */
const NEGLIGIBLE = 0.003;

/** For a start that is near the answer. */
export function smallGradient(
  { tolerance, fall = USUAL_FALL, mostIterations }: GradientLimits,
  sigma: number,
): StopRule {
  let first: number | undefined;
  return {
    mostIterations,
    hasConverged({ x, move, lipschitz }) {
      const unit = Math.sqrt(x.length) * sigma;
      const mapping = lipschitz * Math.sqrt(move.squaredLength);
      first ??= mapping;
      return mapping <= Math.max(NEGLIGIBLE * unit, Math.min(tolerance * unit, fall * first));
    },
  };
}

const WINDOW = 10;
/** A blank block has next to no penalty, so this share of the misfit stands in. */
const LEAST_PENALTY = 0.01;

/**
 * Stops when a step lowers f by less than `fall` of the penalty, on average over WINDOW steps. The misfit is mostly
 * noise, so the penalty is the better measure of how much there is to restore.
 */
export function levelledOff(fall: number, mostIterations: number): StopRule {
  const values: number[] = [];
  return {
    mostIterations,
    hasConverged({ value }, { misfit, penalty }) {
      const earlier = values[values.push(value) - 1 - WINDOW] ?? Infinity;
      return Math.abs(earlier - value) < WINDOW * fall * Math.max(penalty, LEAST_PENALTY * misfit);
    },
  };
}
