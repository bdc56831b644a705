// The one place where a restoration meets the solver.
import { type Method, rhoForTolerance, type StopReason, solve } from "../../solver/solve.js";
import { Plane } from "../wasm/memory.js";
import { raiseTo } from "../wasm/pointwise.js";
import { planeSpace } from "../wasm/space.js";
import { objectiveOf, type Problem } from "./problem.js";
import type { Terms } from "./stop.js";

export interface SolverChoices {
  method: Method;
  /** Exactly this many iterations, in place of the stop rule. */
  iterations?: number;
  trace: boolean;
  /** In place of the problem's own. */
  barrierTolerance?: number;
}

/** What the solver did on one problem, or on several side by side. */
export interface Run {
  iterations: number;
  stopReason: StopReason;
  /** f and φ at the start and after each iteration, if asked for. */
  trace: { f: number; potential: number }[];
}

/** The start must be positive. This is far below one 16-bit level, and one photon. */
const LEAST_START = 1e-7;

/** Runs the solver from `x`, and leaves its last iterate there. */
export function descend(x: Plane, problem: Problem, choices: SolverChoices): Run {
  const { metric, stop } = problem;
  raiseTo(LEAST_START, x);
  const space = planeSpace(x.width, x.height, metric.steps);
  const rho = rhoForTolerance(x.length, choices.barrierTolerance ?? problem.barrierTolerance);
  const trace: Run["trace"] = [];
  const record = ({ misfit, penalty }: Terms, at: Plane) =>
    trace.push({ f: misfit + penalty, potential: rho * Math.log(misfit + penalty) - space.sumLog(at) });
  // A metric that follows y keeps it positive, so φ is defined where the solver evaluates f anyway.
  const isTracedAtY = choices.trace && metric.rescale !== undefined;
  const spare = choices.trace && !isTracedAtY ? new Plane(x.width, x.height) : undefined;
  const traced = choices.trace ? objectiveOf(problem, record) : undefined;
  const traceIterate = (at: Plane) => spare && traced?.valueAndGradient(at, spare);
  let latest: Terms;
  const objective = objectiveOf(problem, (terms, y) => {
    latest = terms;
    if (isTracedAtY) record(terms, y);
  });
  traceIterate(x);
  const solution = solve(
    { space, objective, start: x, rescale: metric.rescale },
    {
      rho,
      method: choices.method,
      headStart: metric.headStart,
      maxIterations: choices.iterations ?? stop.mostIterations,
      hasConverged: (state) => choices.iterations === undefined && stop.hasConverged(state, latest),
      onIteration: (state) => void traceIterate(state.x),
    },
  );
  if (isTracedAtY && metric.steps) traced?.valueAndGradient(solution.x, metric.steps);
  x.copyFrom(solution.x);
  return { iterations: solution.iterations, stopReason: solution.stopReason, trace };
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
