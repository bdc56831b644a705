import { type Iterate, type Method, reducePotential, type StepRule } from "./iterate.js";
import type { Problem } from "./problem.js";

export type { Iterate, Method };

/** "converged": the stop rule held. "iteration-limit": it had not yet. "stopped": the caller ended the run. */
export type StopReason = "converged" | "iteration-limit" | "stopped";

export interface SolveSettings<V> extends StepRule {
  maxIterations: number;
  hasConverged?: (state: Iterate<V>) => boolean;
  /** Called after each step. Returning false ends the run. */
  onIteration?: (state: Iterate<V>) => unknown;
}

export interface Solution<V> {
  x: V;
  iterations: number;
  stopReason: StopReason;
}

/**
 * At a stationary point of φ, (f − f*) / f ≤ n / ρ. The note's ρ = n + √n suits only inf f = 0, so it
 * serves as the lower bound.
 */
export function rhoForTolerance(size: number, tolerance: number): number {
  return Math.max(size + Math.sqrt(size), size / tolerance);
}

export function solve<V>(problem: Problem<V>, settings: SolveSettings<V>): Solution<V> {
  const steps = reducePotential(problem, settings);
  for (;;) {
    const state = steps.next().value;
    const stopReason = whyStop(state, settings);
    if (stopReason) return { x: state.x, iterations: state.iteration, stopReason };
  }
}

function whyStop<V>(state: Iterate<V>, settings: SolveSettings<V>): StopReason | undefined {
  if (settings.onIteration?.(state) === false) return "stopped";
  if (settings.hasConverged?.(state)) return "converged";
  return state.iteration >= settings.maxIterations ? "iteration-limit" : undefined;
}
