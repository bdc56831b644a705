import type { Move, Problem } from "./problem.js";

export type Method = "apg" | "pg";

export interface StepRule {
  rho: number;
  method: Method;
  /** Whether APG drops its momentum when it overshoots. On by default; the note's APG does not. */
  restart?: boolean;
  /** The momentum starts as it would be after this many steps. */
  headStart?: number;
}

/** The solver's state after a step. The object and its vectors are reused by the next step. */
export interface Iterate<V> {
  iteration: number;
  /** The iterate, strictly positive. */
  x: V;
  /** f at the point that the step was taken from. */
  value: number;
  /** The Lipschitz constant that the step used. */
  lipschitz: number;
  /** The step size f / (ρL), which is also the barrier's weight in the prox. */
  t: number;
  move: Move;
  restarted: boolean;
}

/** Backtracking doubles L until the step is safe, and eases it after a step that had room to spare. */
const LIPSCHITZ_GROWTH = 2;
const LIPSCHITZ_EASING = 0.9;
/** Lets the descent test pass when its two sides differ by rounding alone. */
const ROUNDING_SLACK = 1e-12;

/** Reduces φ(x) = ρ log f(x) − Σ log xⱼ by proximal gradient steps, endlessly. */
export function* reducePotential<V>(
  { space, objective, start, rescale }: Problem<V>,
  { rho, method, restart = true, headStart = 0 }: StepRule,
): Generator<Iterate<V>, never> {
  let x = start;
  let y = space.allocate();
  let next = space.allocate();
  let nextY = space.allocate();
  const gradient = space.allocate();
  const backtracks = objective.lipschitz === undefined;
  const valueAt = backtracks ? valueFunction({ space, objective }) : undefined;
  const move: Move = { squaredLength: 0, slope: 0, overshoot: 0 };
  const state: Iterate<V> = { iteration: 0, x, value: 0, lipschitz: 0, t: 0, move, restarted: false };
  let lipschitz = objective.lipschitz ?? objective.lipschitzGuess ?? 1;
  let stepsSinceRestart = headStart;
  space.copy(x, y);

  function evaluate(): number {
    rescale?.(y, x);
    return objective.valueAndGradient(y, gradient);
  }

  for (;;) {
    let value = evaluate();
    if (!isUsable(value) && stepsSinceRestart > 0) {
      // The momentum may have carried y out of f's domain, which need not reach past the orthant.
      space.copy(x, y);
      stepsSinceRestart = 0;
      value = evaluate();
    }
    if (!isUsable(value)) {
      throw new RangeError(`f must be positive and finite, but is ${value} at iteration ${state.iteration}`);
    }
    const momentum = method === "apg" ? stepsSinceRestart / (stepsSinceRestart + 3) : 0;
    let hadRoom = false;
    for (;;) {
      state.t = value / (rho * lipschitz);
      space.step(x, y, gradient, lipschitz, state.t, momentum, next, nextY, move);
      if (!valueAt) break;
      const curvatureTerm = valueAt(next) - value - move.slope;
      const allowed = (lipschitz / 2) * move.squaredLength;
      const rounding = ROUNDING_SLACK * value;
      hadRoom = curvatureTerm + rounding < LIPSCHITZ_EASING * allowed;
      if (curvatureTerm - rounding <= allowed) break;
      lipschitz *= LIPSCHITZ_GROWTH;
      if (lipschitz === Infinity)
        throw new RangeError("no step lowers f: its gradient is wrong, or f is NaN");
    }
    state.restarted = restart && momentum > 0 && move.overshoot > 0;
    if (state.restarted) space.copy(next, nextY);
    stepsSinceRestart = state.restarted ? 0 : stepsSinceRestart + 1;

    const spentX = x;
    const spentY = y;
    x = next;
    y = nextY;
    next = spentX;
    nextY = spentY;
    state.iteration++;
    state.x = x;
    state.value = value;
    state.lipschitz = lipschitz;
    if (hadRoom) lipschitz *= LIPSCHITZ_EASING;
    yield state;
  }
}

function isUsable(value: number): boolean {
  return value > 0 && value < Infinity;
}

/** f alone, through the gradient where the objective has no cheaper way. */
export function valueFunction<V>({ space, objective }: Omit<Problem<V>, "start">): (x: V) => number {
  if (objective.value) return objective.value.bind(objective);
  const unusedGradient = space.allocate();
  return (x) => objective.valueAndGradient(x, unusedGradient);
}
