import { RestoreError } from "../checks/errors.js";
import { checkRules, oneOf } from "../checks/rules.js";
import { arraySpace } from "./array-space.js";
import {
  CheckedFunction,
  type ConvexFunction,
  largestMagnitude,
  VANISHING_VALUE,
} from "./checked-function.js";
import { ITERATION_LIMIT, numberRule, TOLERANCE } from "./options.js";
import { LEAST_SHARE_OF_X, type Problem } from "./problem.js";
import { type Iterate, type Method, rhoForTolerance, type StopReason, solve } from "./solve.js";

export type { ConvexFunction };

type StepsAt = (x: Float64Array, steps: Float64Array) => void;

export interface MinimizeOptions {
  /** "apg" by default. */
  method?: Method;
  /** The relative gap (f − min f) / f to reach: 1e-6 by default. */
  tolerance?: number;
  /** The weight of log f in the potential, at least n + √n. By default it follows from the tolerance. */
  rho?: number;
  /** A Lipschitz constant of ∇f. Without one the solver backtracks. */
  lipschitz?: number;
  /**
   * A positive factor for each unknown's step, or a function that writes them for the point x > 0 that the step
   * starts from. `lipschitz` is then a constant in the metric Σ uⱼ² / stepsⱼ.
   */
  steps?: ArrayLike<number> | StepsAt;
  /** Positive, and left as it is. All ones by default. */
  start?: ArrayLike<number>;
  /** An f that is low enough. Give one when the infimum is 0, where the relative gap is always 1. */
  target?: number;
  /** 100,000 by default. */
  maxIterations?: number;
  /** Called after each step. Returning false ends the run. */
  onIteration?: (progress: MinimizeProgress) => unknown;
}

export interface MinimizeProgress {
  /** Counted from 1. */
  iteration: number;
  /** The solver's own array, which later steps overwrite. */
  x: Float64Array;
  f: number;
  /** ρ log f(x) − Σ log xⱼ */
  potential: number;
}

export interface MinimizeResult {
  x: Float64Array;
  f: number;
  iterations: number;
  stopReason: StopReason;
}

const DEFAULT_TOLERANCE = 1e-6;
const DEFAULT_ITERATION_LIMIT = 100_000;
/** The part of the tolerance that goes to the barrier. The rest allows for not being quite stationary. */
const BARRIER_SHARE = 1 / 3;
/** With a known L the stop rule costs an evaluation of its own, so it is tried only this often. */
const STEPS_PER_CHECK = 10;
/** An f that a relative change of this size in x would bring to 0 is 0, as far as doubles can tell. */
const ROUNDING = 1e-14;
/** x is still on its way if as many steps again, at the present pace, would change it by this share. */
const TRAVELLING = 0.1;

/** Minimises a positive convex f of `size` variables over x ≥ 0, by reducing ρ log f(x) − Σ log xⱼ. */
export function minimize(f: ConvexFunction, size: number, options: MinimizeOptions = {}): MinimizeResult {
  checkArguments(f, size, options);
  const { method = "apg", tolerance = DEFAULT_TOLERANCE, lipschitz, target = 0, onIteration } = options;
  const rho = options.rho ?? rhoForTolerance(size, BARRIER_SHARE * tolerance);
  const { steps, rescale } = stepSizes(options.steps, size);
  const space = arraySpace(size, steps);
  const start = options.start ? Float64Array.from(options.start) : space.allocate().fill(1);
  const objective = new CheckedFunction(f, start, lipschitz);
  const isCheckDue = (iteration: number) => lipschitz === undefined || iteration % STEPS_PER_CHECK === 0;

  const solution = solve(
    { space, objective, start, rescale },
    {
      rho,
      method,
      maxIterations: options.maxIterations ?? DEFAULT_ITERATION_LIMIT,
      onIteration({ iteration, x }) {
        // Backtracking has just evaluated f at x.
        if (lipschitz !== undefined && (onIteration || isCheckDue(iteration))) objective.value(x);
        const value = objective.lastValue;
        return onIteration?.({ iteration, x, f: value, potential: rho * Math.log(value) - space.sumLog(x) });
      },
      hasConverged: (state) =>
        isCheckDue(state.iteration) &&
        (objective.lastValue <= Math.max(target, VANISHING_VALUE) ||
          isSettled(state, objective, rho, (1 - BARRIER_SHARE) * tolerance, steps)),
    },
  );
  return { ...solution, f: objective.value(solution.x) };
}

function stepSizes(
  given: MinimizeOptions["steps"],
  size: number,
): { steps?: Float64Array } & Pick<Problem<Float64Array>, "rescale"> {
  if (typeof given !== "function") return { steps: given && Float64Array.from(given) };
  const steps = new Float64Array(size);
  return {
    steps,
    rescale(y, x) {
      for (let j = 0; j < size; j++) y[j] = Math.max(y[j], LEAST_SHARE_OF_X * x[j], Number.MIN_VALUE);
      given(y, steps);
      const at = steps.findIndex((step) => !(step > 0 && step < Infinity));
      if (at >= 0)
        throw new RangeError(`steps must be positive and finite, but element ${at} is ${steps[at]}`);
    },
  };
}

/**
 * φ is stationary where every xⱼ ∇ⱼf = f / ρ. By convexity f − min f ≤ ∇f · (x − x*), which is at most n f / ρ plus
 * the deviation summed here, provided that no element of x* exceeds x's by more than ‖x‖∞.
 */
function isSettled(
  { x, move, iteration }: Iterate<Float64Array>,
  { lastValue: value, lastGradient: gradient }: CheckedFunction,
  rho: number,
  tolerance: number,
  steps?: Float64Array,
): boolean {
  const largest = largestMagnitude(x);
  let deviation = 0;
  let sensitivity = 0;
  let fallsOutward = false;
  for (let j = 0; j < x.length; j++) {
    deviation += Math.abs(gradient[j] * (gradient[j] < 0 ? largest : x[j]) - value / rho);
    sensitivity += Math.abs(gradient[j] * x[j]);
    fallsOutward ||= gradient[j] < 0;
  }
  if (value <= ROUNDING * sensitivity) return true;
  const pace = Math.sqrt(move.squaredLength * (steps ? largestMagnitude(steps) : 1));
  const travelling = fallsOutward && iteration * pace > TRAVELLING * largest;
  return deviation <= tolerance * value && !travelling;
}

function checkArguments(f: ConvexFunction, size: number, options: MinimizeOptions): void {
  const invalid = (message: string) => new RestoreError("INVALID_OPTION", message);
  if (typeof f !== "function") throw invalid(`f must be a function, not ${typeof f}`);
  if (!(Number.isInteger(size) && size > 0))
    throw invalid(`size must be a positive whole number, not ${size}`);
  const positive = numberRule("a positive number", (value) => value > 0 && value < Infinity);
  const leastRho = size + Math.sqrt(size);
  const { start, steps } = checkRules<MinimizeOptions>(
    {
      method: oneOf("apg", "pg"),
      tolerance: TOLERANCE,
      rho: numberRule(`finite and at least n + √n = ${leastRho}`, (rho) => rho >= leastRho && rho < Infinity),
      lipschitz: positive,
      start: { expected: `an array of ${size} numbers`, holds: (value) => Object(value).length === size },
      steps: {
        expected: `an array of ${size} numbers, or a function`,
        holds: (value) => typeof value === "function" || Object(value).length === size,
      },
      target: positive,
      maxIterations: ITERATION_LIMIT,
      onIteration: { expected: "a function", holds: (value) => typeof value === "function" },
    },
    options,
  );
  for (const [name, values] of Object.entries({ start, steps })) {
    for (let j = 0; typeof values === "object" && j < size; j++) {
      if (!positive.holds(values[j]))
        throw invalid(`${name}[${j}] must be ${positive.expected}, not ${values[j]}`);
    }
  }
}
