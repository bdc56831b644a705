import { CanonicalForm } from "../../src/lp/canonical.js";
import { Presolve } from "../../src/lp/presolve.js";
import { Search } from "../../src/lp/search.js";
import { seededUniform } from "../../src/simulate/random.js";
import { arraySpace } from "../../src/solver/array-space.js";
import { reducePotential, type StepRule, valueFunction } from "../../src/solver/iterate.js";
import type { Objective, Problem } from "../../src/solver/problem.js";
import { table } from "../measure.js";
import { plantedProgram } from "./planted.js";
import { powerAxis, type Series, writePlot } from "./plot.js";

const SIZE = 200;
const SEED = 1;
const MOST_ITERATIONS = 1_000_000;
/** ε is f as a share of f at the start. It runs down to 10⁻¹⁰, and slopes are fitted from 10⁻² on. */
const DECADES = 10;
const FITTED_FROM = 1e-2;
const POINTS_PER_DECADE = 4;
const TABULATED = [1e-3, 1e-6, 1e-9];

const METHODS: Record<string, Omit<StepRule, "rho">> = {
  PG: { method: "pg" },
  APG: { method: "apg", restart: false },
  "APG with restart": { method: "apg" },
};

/** Each has an infimum of 0, as the note's theorem needs, and L = 1. */
const PROBLEMS: Record<string, () => Problem<Float64Array>> = {
  "Worst-case quadratic": () => startingAtOnes(spreadQuadratic()),
  "Deblurring without noise": () => startingAtOnes(deblurring()),
  "Linear program": () =>
    new Search(new CanonicalForm(new Presolve(plantedProgram(SIZE, SEED).program))).beginEpoch(0),
};

/** Iterations against ε for the method as the note states it: ρ = n + √n, and a known L. */
export function runRates(plotPath: string): void {
  const columns = TABULATED.map((epsilon) => `ε = ${epsilon.toExponential()}`);
  const printRow = table("Iterations against ε", ["problem", "method", ...columns, "slope"]);
  const panels = Object.entries(PROBLEMS).map(([title, build]) => ({
    title,
    x: powerAxis("ε", 0, -DECADES, 2),
    y: powerAxis("iterations", 0, Math.log10(MOST_ITERATIONS)),
    series: Object.entries(METHODS).map(([name, rule]) => {
      const points = iterationsToReach(build(), rule);
      const counts = TABULATED.map((wanted) => points.find(([epsilon]) => epsilon <= wanted)?.[1] ?? "–");
      printRow([title, name, ...counts, fitSlope(points).toFixed(2)]);
      return { name, points };
    }),
  }));
  writePlot(plotPath, panels);
}

function iterationsToReach(problem: Problem<Float64Array>, rule: Omit<StepRule, "rho">): Series["points"] {
  const { size } = problem.space;
  const valueAt = valueFunction(problem);
  const first = valueAt(problem.start);
  const points: Series["points"] = [];
  const nextEpsilon = () => 1 / 10 ** ((points.length + 1) / POINTS_PER_DECADE);
  for (const { x, iteration } of reducePotential(problem, { ...rule, rho: size + Math.sqrt(size) })) {
    const reached = valueAt(x) / first;
    while (reached <= nextEpsilon()) points.push([nextEpsilon(), iteration]);
    if (iteration === MOST_ITERATIONS || points.length >= DECADES * POINTS_PER_DECADE) break;
  }
  return points;
}

/** The p of iterations ∝ (1/ε)ᵖ, by least squares on the logarithms. */
function fitSlope(points: Series["points"]): number {
  const logs = points
    .filter(([epsilon]) => epsilon <= FITTED_FROM)
    .map(([epsilon, iterations]) => ({ x: -Math.log(epsilon), y: Math.log(iterations) }));
  const mean = (term: (point: { x: number; y: number }) => number) =>
    logs.reduce((sum, point) => sum + term(point), 0) / logs.length;
  const centre = mean(({ x }) => x);
  return mean(({ x, y }) => (x - centre) * y) / mean(({ x }) => (x - centre) ** 2);
}

function startingAtOnes(objective: Objective<Float64Array>): Problem<Float64Array> {
  return { space: arraySpace(SIZE), objective, start: new Float64Array(SIZE).fill(1) };
}

/**
 * ½ Σ λⱼ (xⱼ − x*ⱼ)², with the λⱼ spread evenly over 14 decades and x* alternately 0 and 2. Every scale of
 * curvature holds the same share of the distance, which is when a gradient method's bound is tight.
 */
function spreadQuadratic(): Objective<Float64Array> {
  const curvatures = new Float64Array(SIZE).map((_, j) => 10 ** ((-14 * j) / SIZE));
  return {
    lipschitz: 1,
    valueAndGradient(x, gradient) {
      let value = 0;
      for (let j = 0; j < SIZE; j++) {
        const offset = x[j] - 2 * (j % 2);
        gradient[j] = curvatures[j] * offset;
        value += (gradient[j] * offset) / 2;
      }
      return value;
    },
  };
}

/** ½ ‖k ∗ x − k ∗ x*‖² on a ring, for a binomial k of nine taps and a random x* that is half black. */
function deblurring(): Objective<Float64Array> {
  const taps = [1, 8, 28, 56, 70, 56, 28, 8, 1].map((tap) => tap / 256);
  const blur = (from: Float64Array, to: Float64Array) => {
    for (let j = 0; j < SIZE; j++) {
      let sum = 0;
      for (let k = 0; k < taps.length; k++) sum += taps[k] * from[(j + k + SIZE - (taps.length >> 1)) % SIZE];
      to[j] = sum;
    }
  };
  const uniform = seededUniform(SEED);
  const truth = new Float64Array(SIZE).map(() => Math.max(0, 4 * uniform() - 2));
  const [error, residual] = [new Float64Array(SIZE), new Float64Array(SIZE)];
  return {
    lipschitz: 1,
    valueAndGradient(x, gradient) {
      for (let j = 0; j < SIZE; j++) error[j] = x[j] - truth[j];
      blur(error, residual);
      blur(residual, gradient);
      return residual.reduce((sum, value) => sum + (value * value) / 2, 0);
    },
  };
}
