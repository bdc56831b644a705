import type { Objective } from "../../solver/problem.js";
import {
  type Iterate,
  type Method,
  potentialMeter,
  rhoForTolerance,
  type StopReason,
  solve,
} from "../../solver/solve.js";
import type { Plane } from "../wasm/memory.js";
import { raiseTo } from "../wasm/pointwise.js";
import { planeSpace } from "../wasm/space.js";

export interface SolverChoices {
  method: Method;
  /** Exactly this many iterations, in place of the stop rule. */
  iterations?: number;
  trace: boolean;
  /** The relative gap n / ρ that the barrier may leave. */
  barrierTolerance?: number;
}

export interface StopRule {
  /** The solver has converged when its gradient mapping, root mean square, is under this share of sigma. */
  tolerance: number;
  /** It must also have fallen to this share of its first size. */
  fall?: number;
  mostIterations: number;
}

/** What the solver did on one problem, or on several side by side. */
export interface Run {
  iterations: number;
  stopReason: StopReason;
  /** f and φ at the start and after each iteration, if asked for. */
  trace: { f: number; potential: number }[];
}

/** The barrier then lifts pure black by about a fiftieth of the noise. */
const BARRIER_TOLERANCE = 1e-3;
/** The start must be positive. This is far below one 16-bit level. */
const LEAST_START = 1e-7;
/** In a nearly empty picture the gradient mapping starts small, so it has to fall as well. */
const USUAL_FALL = 0.6;
/** Under this share of sigma it need not. */
const NEGLIGIBLE = 0.003;

/** Runs the solver from `x`, and leaves its last iterate there. `scales` gives each unknown a step of its own. */
export function descend(
  x: Plane,
  objective: Objective<Plane>,
  sigma: number,
  rule: StopRule,
  choices: SolverChoices & { scales?: Plane },
): Run {
  raiseTo(LEAST_START, x);
  const problem = { space: planeSpace(x.width, x.height, choices.scales), objective, start: x };
  const rho = rhoForTolerance(x.length, choices.barrierTolerance ?? BARRIER_TOLERANCE);
  const measure = choices.trace ? potentialMeter(problem, rho) : undefined;
  const trace = measure ? [measure(x)] : [];
  const solution = solve(problem, {
    rho,
    method: choices.method,
    maxIterations: choices.iterations ?? rule.mostIterations,
    hasConverged: choices.iterations === undefined ? stopRule(rule, Math.sqrt(x.length) * sigma) : undefined,
    onIteration: measure && ((state) => trace.push(measure(state.x))),
  });
  x.copyFrom(solution.x);
  return { iterations: solution.iterations, stopReason: solution.stopReason, trace };
}

/** `unit` is the length of a vector of sigmas. */
function stopRule(
  { tolerance, fall = USUAL_FALL }: StopRule,
  unit: number,
): (state: Iterate<Plane>) => boolean {
  let first: number | undefined;
  return ({ move, lipschitz }) => {
    const mapping = lipschitz * Math.sqrt(move.squaredLength);
    first ??= mapping;
    return mapping <= Math.max(NEGLIGIBLE * unit, Math.min(tolerance * unit, fall * first));
  };
}

/** Separate problems as one: their f and φ add up, and one that has stopped keeps its last values. */
export function combineRuns(runs: Run[]): Run {
  const length = runs.reduce((most, run) => Math.max(most, run.trace.length), 0);
  const total = (i: number, key: "f" | "potential"): number =>
    runs.reduce((sum, { trace }) => sum + (trace[Math.min(i, trace.length - 1)]?.[key] ?? 0), 0);
  return {
    iterations: runs.reduce((most, run) => Math.max(most, run.iterations), 0),
    stopReason: runs.find((run) => run.stopReason !== "converged")?.stopReason ?? "converged",
    trace: Array.from({ length }, (_, i) => ({ f: total(i, "f"), potential: total(i, "potential") })),
  };
}
