// Every restoration minimises f(x) = fidelity(operator x) + Σ prior(x) + floor over x ≥ 0.
import type { Objective } from "../../solver/problem.js";
import { Plane } from "../wasm/memory.js";
import { blend } from "../wasm/pointwise.js";
import type { Fidelity } from "./fidelity/fidelity.js";
import type { Metric } from "./metric.js";
import type { Operator } from "./operator/operator.js";
import type { Penalty } from "./prior/prior.js";
import type { StopRule, Terms } from "./stop.js";

/** Returns fidelity(operator x), and writes its gradient. */
export type Misfit = (x: Plane, gradient: Plane) => number;

export interface Problem {
  misfit: Misfit;
  priors: Penalty[];
  /** A flat picture fits exactly, and log f needs f > 0. */
  floor: number;
  /** If given, the misfit and the priors are functions of x − centre. */
  centre?: Plane;
  metric: Metric;
  stop: StopRule;
  /** The relative gap n / ρ that the barrier may leave. */
  barrierTolerance: number;
}

/** The predicted samples take the gradient's place, so a misfit needs no memory of its own. */
export function misfitOf(operator: Operator, fidelity: Pick<Fidelity, "evaluate">): Misfit {
  return (x, gradient) => {
    operator.apply(x, gradient);
    const value = fidelity.evaluate(gradient);
    operator.adjoint(gradient, gradient);
    return value;
  };
}

/** The share of the noise's own misfit that keeps f positive. */
const FLOOR_SHARE = 1e-3;

export function floorOf(x: Plane, sigma: number): number {
  return FLOOR_SHARE * x.length * sigma ** 2;
}

/** f as the solver sees it. Each evaluation tells `onTerms` what it is made of. */
export function objectiveOf(
  { misfit, priors, floor, centre, metric }: Omit<Problem, "stop" | "barrierTolerance">,
  onTerms?: (terms: Terms, x: Plane) => void,
): Objective<Plane> {
  const change = centre && new Plane(centre.width, centre.height);
  return {
    lipschitz: metric.lipschitz,
    valueAndGradient(x, gradient) {
      if (centre && change) blend(1, x, -1, centre, change);
      const terms = { misfit: floor + misfit(change ?? x, gradient), penalty: 0 };
      for (const prior of priors) terms.penalty += prior.evaluate(change ?? x, gradient);
      onTerms?.(terms, x);
      return terms.misfit + terms.penalty;
    },
  };
}
