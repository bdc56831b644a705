import { checkRules } from "../checks/rules.js";
import { ITERATION_LIMIT, numberRule, TOLERANCE } from "../solver/options.js";
import { rhoForTolerance, solve } from "../solver/solve.js";
import { BestPoint } from "./best-point.js";
import { CanonicalForm } from "./canonical.js";
import { GapAllowance } from "./gap-allowance.js";
import { Presolve } from "./presolve.js";
import { checkProgram, type LinearProgram } from "./program.js";
import type { Residuals } from "./residuals.js";
import { Search } from "./search.js";

export interface LinearProgramOptions {
  /** The most that each relative residual may be: 1e-4 by default. */
  tolerance?: number;
  /** In seconds: 60 by default. */
  timeLimit?: number;
  /** None by default. */
  maxIterations?: number;
}

/** "overflow": the iterate left the range of doubles before it proved anything. */
export type LinearProgramStatus =
  "optimal" | "infeasible" | "unbounded" | "time-limit" | "iteration-limit" | "overflow";

export interface LinearProgramResult {
  status: LinearProgramStatus;
  /** costs · x + constant */
  objective: number;
  /** Within its bounds. Short of "optimal", x and y are the point with the least residuals that was seen. */
  x: Float64Array;
  /** The rate at which the optimum changes with each row's bound. */
  y: Float64Array;
  iterations: number;
  residuals: Residuals;
}

const OPTION_RULES = {
  tolerance: TOLERANCE,
  timeLimit: numberRule("0 seconds or more", (seconds) => seconds >= 0),
  maxIterations: ITERATION_LIMIT,
};
const DEFAULT_TOLERANCE = 1e-4;
const DEFAULT_TIME_LIMIT = 60;
/**
 * The barrier's share n / ρ of f. The weights span many powers of ten, and a barrier that is slight beside the
 * heaviest equations still pushes the unknowns of the lightest far off.
 */
const BARRIER_SHARE = 1e-12;
/**
 * An epoch's steps, which grow as a problem proves hard. With half as many, the scaling learns from moves that
 * have not settled, and large programs stall.
 */
const SHORTEST_EPOCH = 80;
const EPOCH_SHARE = 0.1;

/** Solves a linear program by reducing the potential of the squared residual of its optimality conditions. */
export function solveLinearProgram(
  program: LinearProgram,
  options: LinearProgramOptions = {},
): LinearProgramResult {
  const {
    tolerance = DEFAULT_TOLERANCE,
    timeLimit = DEFAULT_TIME_LIMIT,
    maxIterations = Infinity,
  } = checkRules<LinearProgramOptions>(OPTION_RULES, options);
  const deadline = performance.now() + 1000 * timeLimit;
  checkProgram(program);
  const result = optimise(program, tolerance, deadline, maxIterations);
  if (result.status !== "unbounded") return result;

  // A direction of endless gain makes a program unbounded only if it has a feasible point.
  const costless = { ...program, costs: new Float64Array(program.costs.length) };
  const { status, iterations } = optimise(costless, tolerance, deadline, maxIterations - result.iterations);
  return {
    ...result,
    status: status === "optimal" ? "unbounded" : status,
    iterations: result.iterations + iterations,
  };
}

/** Here "unbounded" says only that the dual is infeasible. */
function optimise(
  program: LinearProgram,
  tolerance: number,
  deadline: number,
  maxIterations: number,
): LinearProgramResult {
  const presolve = new Presolve(program);
  const form = new CanonicalForm(presolve);
  const search = new Search(form);
  const best = new BestPoint(program, form, search.point());
  const allowance = new GapAllowance();
  let iterations = 0;
  const finish = (status: LinearProgramStatus) => ({ status, ...best.report(), iterations });
  const isLate = () => performance.now() >= deadline;

  let refuted = presolve.refuted();
  while (!refuted) {
    if (best.worstResidual() <= tolerance) return finish("optimal");
    if (iterations >= maxIterations) return finish("iteration-limit");
    if (isLate()) return finish("time-limit");

    const problem = search.beginEpoch(allowance.share(best.worstResidual()) * tolerance * best.gapScale);
    const length = Math.max(SHORTEST_EPOCH, Math.round(EPOCH_SHARE * iterations));
    try {
      const epoch = solve(problem, {
        rho: rhoForTolerance(Math.max(1, problem.space.size), BARRIER_SHARE),
        method: "apg",
        maxIterations: Math.min(length, maxIterations - iterations),
        onIteration() {
          iterations++;
          return !isLate();
        },
      });
      refuted = search.endEpoch(epoch.x);
    } catch (error) {
      // The solver's word that f is no longer a finite number.
      if (error instanceof RangeError) return finish("overflow");
      throw error;
    }
    best.consider(search.point());
  }
  return finish(refuted === "primal" ? "infeasible" : "unbounded");
}
