import { describe, expect, test } from "vitest";
import { arraySpace, barrierProx } from "../../src/solver/array-space.js";
import { reducePotential } from "../../src/solver/iterate.js";
import { rhoForTolerance, solve } from "../../src/solver/solve.js";
import { worstDifference } from "../support/planes.js";
import { bowl, poissonLikelihood, potential } from "./functions.js";

function problemOf({ f, size }, constants = { lipschitz: 1 }) {
  return {
    space: arraySpace(size),
    objective: { valueAndGradient: f, ...constants },
    start: new Float64Array(size).fill(1),
  };
}

/** Copies of the first states, which the solver would overwrite. */
function firstSteps(count, problem, rule) {
  const steps = reducePotential(problem, rule);
  return Array.from({ length: count }, () => structuredClone(steps.next().value));
}

function stepsToMinimum(shape, rule, constants) {
  const { iterations, stopReason } = solve(problemOf(shape, constants), {
    rho: 1e14,
    maxIterations: 100_000,
    hasConverged: ({ x }) => worstDifference(x, shape.minimiser) < 1e-4,
    ...rule,
  });
  expect(stopReason).toBe("converged");
  return iterations;
}

test.each([-1e9, -30, -0.05, 0, 1e-3])("the prox of %d meets its optimality condition u(u − v) = t", (v) => {
  const u = barrierProx(v, 1e-11);
  expect((u * (u - v)) / 1e-11).toBeCloseTo(1, 8);
});

test.each([
  ["pg", 0],
  ["apg", 0],
  ["apg", 30],
])("%s follows the note's recursion, with a head start of %i steps", (method, headStart) => {
  const shape = bowl(5);
  const rho = 5 + Math.sqrt(5);
  let [x, previous] = [Array(5).fill(1), Array(5).fill(1)];
  for (const state of firstSteps(30, problemOf(shape), { rho, method, restart: false, headStart })) {
    const k = state.iteration + headStart;
    const y = x.map((value, j) => value + (method === "apg" ? (k - 2) / (k + 1) : 0) * (value - previous[j]));
    const gradient = [];
    const t = shape.f(y, gradient) / rho;
    previous = x;
    x = y.map((value, j) => (value - gradient[j] + Math.sqrt((value - gradient[j]) ** 2 + 4 * t)) / 2);
    expect(worstDifference(state.x, x)).toBeLessThan(1e-12);
  }
});

test.each(["pg", "apg"])("%s stays positive while f presses it against 0", (method) => {
  const states = firstSteps(300, problemOf(bowl(30)), { rho: 1e20, method });
  const least = Math.min(...states.flatMap(({ x }) => [...x]));
  expect(least).toBeGreaterThan(0);
  expect(least).toBeLessThan(1e-18);
});

describe.each([
  ["a known L", { lipschitz: 1 }],
  ["backtracking", { lipschitzGuess: 1e-3 }],
])("with %s", (_, constants) => {
  test.each([30 + Math.sqrt(30), 3e4])("PG lowers φ by at least (t/2)‖G‖² each step, at ρ = %d", (rho) => {
    const shape = bowl(30, { flattest: 1e-3 });
    let before = new Float64Array(30).fill(1);
    for (const { x, t } of firstSteps(100, problemOf(shape, constants), { rho, method: "pg" })) {
      const squaredG = x.reduce((sum, value, j) => sum + ((before[j] - value) / t) ** 2, 0);
      const fall = potential(shape.f, rho, before) - potential(shape.f, rho, x);
      expect(fall).toBeGreaterThanOrEqual((t / 2) * squaredG);
      before = x;
    }
  });

  test("APG reaches the minimum in under a tenth of PG's steps", () => {
    const shape = bowl(30, { flattest: 1e-3 });
    const accelerated = stepsToMinimum(shape, { method: "apg" }, constants);
    expect(accelerated).toBeLessThan(600);
    expect(10 * accelerated).toBeLessThan(stepsToMinimum(shape, { method: "pg" }, constants));
  });
});

describe("backtracking", () => {
  test("raises a low guess to at most twice the true L", () => {
    const states = firstSteps(50, problemOf(bowl(30), { lipschitzGuess: 1e-9 }), { rho: 3e4, method: "apg" });
    expect(states[0].lipschitz).toBeGreaterThan(0.1);
    expect(Math.max(...states.map(({ lipschitz }) => lipschitz))).toBeLessThanOrEqual(2);
  });

  test("eases a high guess", () => {
    expect(stepsToMinimum(bowl(30), { method: "apg" }, { lipschitzGuess: 1e6 })).toBeLessThan(400);
  });

  test("gives up on an f that no step lowers", () => {
    let calls = 0;
    const problem = problemOf({ f: () => ++calls, size: 2 }, {});
    expect(() => firstSteps(1, problem, { rho: 10, method: "pg" })).toThrow("no step lowers f");
  });
});

describe("restarting", () => {
  const shape = bowl(30);
  const rho = 3e4;

  test("removes the rises in φ that the note's APG has", () => {
    const rises = (restart) =>
      firstSteps(120, problemOf(shape), { rho, method: "apg", restart })
        .map(({ x }) => potential(shape.f, rho, x))
        .filter((value, k, all) => value > all[k - 1]).length;
    expect(rises(false)).toBeGreaterThan(10);
    expect(rises(true)).toBeLessThanOrEqual(2);
  });

  test("saves steps", () => {
    const plain = stepsToMinimum(shape, { method: "apg", restart: false });
    expect(2 * stepsToMinimum(shape, { method: "apg" })).toBeLessThan(plain);
  });

  test("makes the next step a plain one", () => {
    const states = firstSteps(120, problemOf(shape), { rho, method: "apg" });
    const at = states.findIndex(({ restarted }) => restarted);
    const [plain] = firstSteps(1, { ...problemOf(shape), start: states[at].x }, { rho, method: "pg" });
    expect(states[at + 1].x).toEqual(plain.x);
  });

  test("brings back a momentum that left f's domain", () => {
    const counts = [0.001, 0.5, 3];
    const likelihood = poissonLikelihood(counts);
    let outside = 0;
    const f = (x, gradient) => {
      outside += Number(x.some((value) => value < 0));
      return likelihood(x, gradient);
    };
    stepsToMinimum({ f, size: 3, minimiser: counts }, { method: "apg" }, { lipschitz: 1000 });
    expect(outside).toBeGreaterThan(0);
  });
});

describe("where inf f > 0, the iteration settles on the central path", () => {
  const shape = bowl(30);

  test.each([0.5, 1e-2, 1e-5])("within a relative gap of %d", (tolerance) => {
    const rho = rhoForTolerance(30, tolerance);
    const { x } = solve(problemOf(shape), { rho, method: "apg", maxIterations: 2000 });
    const gradient = [];
    const value = shape.f(x, gradient);
    for (const [j, slope] of gradient.entries()) expect((x[j] * slope * rho) / value).toBeCloseTo(1, 4);
    expect((value - shape.minimum) / value).toBeLessThan(tolerance);
  });

  test("with ρ never below the note's n + √n", () => {
    expect(rhoForTolerance(100, 0.99)).toBe(110);
  });
});

test.each([
  ["iteration-limit", 7, {}],
  ["converged", 4, { hasConverged: ({ iteration }) => iteration === 4 }],
  ["converged", 7, { hasConverged: ({ iteration }) => iteration === 7 }],
  ["stopped", 3, { onIteration: ({ iteration }) => iteration < 3 }],
])("the driver reports %s after %i steps, with that step's iterate", (stopReason, iterations, hooks) => {
  const rule = { rho: 100, method: "apg" };
  const { x } = firstSteps(iterations, problemOf(bowl(5)), rule).at(-1);
  const solution = solve(problemOf(bowl(5)), { ...rule, maxIterations: 7, ...hooks });
  expect(solution).toEqual({ x, iterations, stopReason });
});

test.each([0, -1, Number.NaN, Infinity])("an f of %d is an error", (value) => {
  const problem = problemOf({ f: () => value, size: 2 });
  expect(() => firstSteps(1, problem, { rho: 10, method: "apg" })).toThrow(`but is ${value} at iteration 0`);
});
