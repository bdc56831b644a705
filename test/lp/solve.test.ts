import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { solveWithHighs } from "../../bench/paper/highs.js";
import { plantedProgram } from "../../bench/paper/planted.js";
import { solveLinearProgram } from "../../src/lp/index.js";
import { dot } from "../support/planes.js";
import { atLeast, atMost, equal, FREE, programOf } from "./programs.js";

/** Limits by count, so that a slow machine changes nothing. */
const UNTIMED = { timeLimit: Infinity, maxIterations: 50_000 };
const near = (values) => values.map((value) => expect.closeTo(value, 5));

// x is the vertex where the tight rows and bounds meet, and y solves Aᵀy = c over the columns off their bounds.
const WORKED = {
  "a maximum, with a row that is only a bound": {
    sense: "maximize",
    costs: [3, 5],
    rows: [atMost([1, 0], 4), atMost([0, 2], 12), atMost([3, 2], 18)],
    answer: { objective: 36, x: [2, 6], y: [0, 1.5, 1] },
  },
  "a diet, with a constant": {
    costs: [2, 3],
    constant: 100,
    rows: [atLeast([1, 1], 4), atLeast([1, 3], 6)],
    answer: { objective: 109, x: [3, 1], y: [1.5, 0.5] },
  },
  "free variables and an equation": {
    costs: [1, 2],
    rows: [equal([1, -1], 1), atLeast([1, 1], -5)],
    bounds: [FREE, FREE],
    answer: { objective: -8, x: [-2, -3], y: [-0.5, 1.5] },
  },
  "ranges, one tight at each end": {
    costs: [-1, -3],
    rows: [
      [2, [1, 1], 6],
      [-2, [1, -1], 1],
    ],
    answer: { objective: -14, x: [2, 4], y: [-2, 1] },
  },
  "a knapsack of boxed variables": {
    sense: "maximize",
    costs: [10, 6, 1],
    rows: [atMost([2, 3, 1], 3.5)],
    bounds: [
      [0, 1],
      [0, 1],
      [0, 1],
    ],
    answer: { objective: 13, x: [1, 0.5, 0], y: [2] },
  },
  "a fixed variable, and one with only an upper bound": {
    costs: [1, -1, 2],
    rows: [atLeast([1, 1, 1], 4)],
    bounds: [
      [2, 2],
      [-Infinity, -1],
      [-5, Infinity],
    ],
    answer: { objective: 9, x: [2, -1, 3], y: [2] },
  },
  "a chain of equations that fix one variable each": {
    costs: [1, 1],
    rows: [equal([2, 0], 4), equal([1, 1], 5)],
    answer: { objective: 5, x: [2, 3], y: [0, 1] },
  },
  "a free row, an empty row and an empty column": {
    costs: [1, 2, -1],
    rows: [[-Infinity, [5, 5, 0], Infinity], atMost([0, 0, 0], 1), atLeast([1, 1, 0], 2)],
    bounds: [
      [0, Infinity],
      [0, Infinity],
      [0, 7],
    ],
    answer: { objective: -5, x: [2, 0, 7], y: [0, 0, 1] },
  },
  "no rows": {
    costs: [1, -1],
    rows: [],
    bounds: [
      [1, 2],
      [3, 4],
    ],
    answer: { objective: -3, x: [1, 4], y: [] },
  },
  "nothing at all": { costs: [], rows: [], constant: 3, answer: { objective: 3, x: [], y: [] } },
};

test.each(Object.entries(WORKED))("%s", (_, { answer, ...dense }) => {
  const { x, y, ...result } = solveLinearProgram(programOf(dense), { ...UNTIMED, tolerance: 1e-9 });
  expect(result).toMatchObject({ status: "optimal", objective: expect.closeTo(answer.objective, 6) });
  expect({ x: [...x], y: [...y] }).toEqual({ x: near(answer.x), y: near(answer.y) });
});

test.each([
  [1e-8, 1, 1],
  [1e8, 1, 1],
  [1, 1e-8, 1],
  [1, 1e8, 1],
  [1, 1, 1e-8],
  [1, 1, 1e8],
])("the diet with its costs × %d, a row × %d and a column × %d", (cost, row, column) => {
  const program = programOf({
    costs: [2 * cost * column, 3 * cost],
    rows: [atLeast([row * column, row], 4 * row), atLeast([column, 3], 6)],
  });
  const { status, objective } = solveLinearProgram(program, { ...UNTIMED, tolerance: 1e-6 });
  expect(status).toBe("optimal");
  expect(objective / cost).toBeCloseTo(9, 4);
});

test.each([
  ["infeasible", "rows that contradict", { costs: [1, 1], rows: [atMost([1, 1], 1), atLeast([1, 1], 2)] }],
  ["infeasible", "a row beyond the bounds", { costs: [1, 1], rows: [atMost([1, 1], -1)] }],
  [
    "infeasible",
    "a contradiction beside an endless gain",
    { costs: [1, 1, -1], rows: [atMost([1, 1, 0], 1), atLeast([1, 1, 0], 2)] },
  ],
  ["infeasible", "bounds that cross", { costs: [1], rows: [], bounds: [[2, 1]] }],
  ["infeasible", "an empty row that asks for 1", { costs: [1], rows: [atLeast([0], 1)] }],
  [
    "infeasible",
    "a small fault beside a huge side",
    { costs: [1, 1], rows: [atMost([1, 1], 1), atLeast([1, 1], 1.01), atMost([1, 2], 1e9)] },
  ],
  [
    "infeasible",
    "an infeasible dual as well",
    { costs: [-1, -1], rows: [atLeast([1, -1], 1), atLeast([-1, 1], 1)] },
  ],
  [
    "unbounded",
    "a ray between two rows",
    { costs: [-1, -1], rows: [atMost([1, -1], 1), atMost([-1, 1], 1)] },
  ],
  ["unbounded", "a free line", { costs: [1, 2], rows: [equal([1, 1], 1)], bounds: [FREE, FREE] }],
  ["unbounded", "a column in no row", { sense: "maximize", costs: [1, 1], rows: [atMost([1, 0], 1)] }],
  ["unbounded", "tiny costs", { costs: [-1e-9, -1e-9], rows: [atMost([1, -1], 1)] }],
])("%s: %s", (status, _, dense) => {
  expect(solveLinearProgram(programOf(dense), UNTIMED).status).toBe(status);
});

test("small random programs get HiGHS's verdict and optimum", () => {
  const whole = fc.integer({ min: -4, max: 4 });
  const interval = fc
    .tuple(whole, fc.nat(6), fc.boolean(), fc.boolean())
    .map(([low, width, below, above]) => [below ? low - width : -Infinity, above ? low + width : Infinity]);
  const programs = fc.integer({ min: 1, max: 6 }).chain((length) => {
    const each = (element) => fc.array(element, { minLength: length, maxLength: length });
    const row = fc
      .tuple(interval, each(whole))
      .map(([[low, high], coefficients]) => [low, coefficients, high]);
    return fc.record({
      sense: fc.constantFrom("minimize", "maximize"),
      costs: each(whole),
      rows: fc.array(row, { minLength: 1, maxLength: 6 }),
      bounds: each(interval),
    });
  });
  const verdicts = new Set();
  const agrees = fc.property(programs, (dense) => {
    const program = programOf(dense);
    const expected = solveWithHighs(program, { presolve: "off" });
    const { status, objective, x } = solveLinearProgram(program, { ...UNTIMED, tolerance: 1e-7 });
    expect(status).toBe(expected.status);
    verdicts.add(status);
    if (status !== "optimal") return;
    expect(objective).toBeCloseTo(expected.objective, 3);
    expect(objective).toBeCloseTo(dot(dense.costs, x), 9);
    for (const [j, [low, high]] of dense.bounds.entries()) expect(x[j] >= low && x[j] <= high).toBe(true);
    for (const [low, coefficients, high] of dense.rows) {
      expect(Math.max(low - dot(coefficients, x), dot(coefficients, x) - high)).toBeLessThan(1e-5);
    }
  });
  fc.assert(agrees, { seed: 1, numRuns: 300 });
  expect(verdicts.size).toBe(3);
});

describe("a sparse program with a planted optimum", () => {
  const { program, optimum } = plantedProgram(2001, 7);

  test.each([1e-4, 1e-8])("reaches %d within a ceiling of steps", (tolerance) => {
    const result = solveLinearProgram(program, { ...UNTIMED, tolerance, maxIterations: 3000 });
    expect(result.status).toBe("optimal");
    expect(Math.max(...Object.values(result.residuals))).toBeLessThanOrEqual(tolerance);
    expect(Math.abs(result.objective - optimum) / (1 + Math.abs(optimum))).toBeLessThan(2 * tolerance);
  });

  test("stops at the iteration limit, short of the tolerance", () => {
    const result = solveLinearProgram(program, { ...UNTIMED, maxIterations: 25 });
    expect(result).toMatchObject({ status: "iteration-limit", iterations: 25 });
    expect(Math.max(...Object.values(result.residuals))).toBeGreaterThan(1e-4);
  });

  test.each([0, 0.05])("stops at a time limit of %d s", (timeLimit) => {
    expect(solveLinearProgram(program, { timeLimit, tolerance: 1e-300 }).status).toBe("time-limit");
  });

  test("is left as it was, and gives the same result again", () => {
    const before = structuredClone(program);
    expect(solveLinearProgram(program, UNTIMED)).toEqual(solveLinearProgram(program, UNTIMED));
    expect(program).toEqual(before);
  });
});

describe("it refuses", () => {
  const good = programOf({ costs: [1, 1], rows: [atLeast([1, 2], 1), atLeast([0, 1], 1)] });
  const withMatrix = (change) => ({ ...good, matrix: { ...good.matrix, ...change } });

  test.each([
    ["expected an object, such as parseMps returns", "NAME TEXT"],
    ['sense must be "minimize" or "maximize", but is "max"', { ...good, sense: "max" }],
    ["costs[1] must be finite, but is NaN", { ...good, costs: [1, Number.NaN] }],
    ["rowUpper must be an array of numbers", { ...good, rowUpper: undefined }],
    ["columnLower must have 2 elements, but has 1", { ...good, columnLower: [0] }],
    ["rowLower[0] must be finite or -Infinity, but is Infinity", { ...good, rowLower: [Infinity, 0] }],
    ["matrix.columnStarts[2] must be a whole number", withMatrix({ columnStarts: [0, 3, 1] })],
    ["matrix.rowIndices[2] must be the index of one of the 2 rows", withMatrix({ rowIndices: [0, 0, 2] })],
    ["matrix has two entries for row 0 in column 1", withMatrix({ rowIndices: [0, 0, 0] })],
    ["tolerance must be above 0 and below 1, not 0", good, { tolerance: 0 }],
    ["timeLimit must be 0 seconds or more, not -1", good, { timeLimit: -1 }],
    ['unknown option "timeout"', good, { timeout: 5 }],
  ])("with: %s", (message, program, options = {}) => {
    expect(() => solveLinearProgram(program, options)).toThrow(
      expect.objectContaining({ code: "INVALID_OPTION", message: expect.stringContaining(message) }),
    );
  });
});
