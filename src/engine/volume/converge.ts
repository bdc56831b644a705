// Accelerated steps in Richardson-Lucy's metric, each in proportion to its unknown (Bonettini, Porta and Ruggiero,
// SIAM J. Sci. Comput. 38, 2016).
import { type Iterate, rhoForTolerance, solve } from "../../solver/solve.js";
import type { Run, SolverChoices } from "../deblur/descend.js";
import type { Quality } from "../deblur/recipe.js";
import { Plane } from "../wasm/memory.js";
import { planeSpace } from "../wasm/space.js";
import { proportionalSteps } from "../wasm/volume.js";

export interface Effort extends SolverChoices {
  quality: Quality;
}

/** Returns the two parts of f(x), and writes the gradient of their sum. */
export type Terms = (x: Plane, gradient: Plane) => { misfit: number; penalty: number };

/**
 * The solver stops when a step lowers f by less than `fall` of the penalty, on average over WINDOW steps. The misfit is
 * mostly noise, so the penalty is the better measure of how much there is to restore.
 */
const STOP_RULES: Record<Quality, { fall: number; mostIterations: number }> = {
  fast: { fall: 5e-2, mostIterations: 100 },
  balanced: { fall: 1e-2, mostIterations: 300 },
  best: { fall: 5e-4, mostIterations: 1000 },
};
const WINDOW = 10;
/**
 * A start from a coarse answer lacks only the detail that steps reach slowest, and nothing that could overshoot. So its
 * momentum starts as after this many steps, and f falls so steeply that the stop rule's limit is this many times as high.
 */
const REFINING = { headStart: 30, fall: 4 };
/** A blank block has next to no penalty, so this share of the misfit stands in. */
const LEAST_PENALTY = 0.01;
/** Slopes here are about a thousandth, and the barrier must stay far under them. */
const BARRIER_TOLERANCE = 1e-6;
/** The curvature's bound is met by one direction only, x's own, and momentum is stable up to steps of 4/3. */
const LIPSCHITZ = 0.85;
/** Unknowns that no sample sees get the step of one that is seen this little. */
const LEAST_CURVATURE = 1e-3;
/** Keeps f positive where the fit is exact. */
const FLOOR = 1;

/**
 * Minimises f from `x`, and returns the last iterate. f's curvature is at most `curvatures` / x; that plane is
 * overwritten. The trace is of the points at which the solver evaluates f, so it costs next to nothing.
 */
export function converge(
  x: Plane,
  terms: Terms,
  curvatures: Plane,
  { quality, method, iterations, trace: isTraced }: Effort,
  isRefining = false,
): Run & { x: Plane } {
  const steps = new Plane(x.width, x.height);
  const space = planeSpace(x.width, x.height, steps);
  const { samples } = curvatures;
  for (let at = 0; at < samples.length; at++) samples[at] = 1 / Math.max(samples[at], LEAST_CURVATURE);
  const rho = rhoForTolerance(x.length, BARRIER_TOLERANCE);
  const trace: Run["trace"] = [];
  let yardstick = 0;
  const valueAndGradient = (at: Plane, gradient: Plane) => {
    const { misfit, penalty } = terms(at, gradient);
    const value = misfit + penalty + FLOOR;
    yardstick = Math.max(penalty, LEAST_PENALTY * (misfit + FLOOR));
    if (isTraced) trace.push({ f: value, potential: rho * Math.log(value) - space.sumLog(at) });
    return value;
  };
  const { fall, mostIterations } = STOP_RULES[quality];
  const leastFall = isRefining ? REFINING.fall * fall : fall;
  const solution = solve(
    {
      space,
      objective: { valueAndGradient, lipschitz: LIPSCHITZ },
      start: x,
      rescale: (y, last) => proportionalSteps(y, last, curvatures, steps),
    },
    {
      rho,
      method,
      headStart: isRefining ? REFINING.headStart : 0,
      maxIterations: iterations ?? mostIterations,
      hasConverged: iterations === undefined ? hasLevelledOff(() => leastFall * yardstick) : undefined,
    },
  );
  if (isTraced) valueAndGradient(solution.x, steps);
  return { ...solution, trace };
}

function hasLevelledOff(leastFall: () => number): (state: Iterate<Plane>) => boolean {
  const values: number[] = [];
  return ({ value }) => {
    values.push(value);
    return (
      values.length > WINDOW && Math.abs(values[values.length - 1 - WINDOW] - value) < WINDOW * leastFall()
    );
  };
}
