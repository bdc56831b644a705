import fc from "fast-check";
import { expect, test } from "vitest";
import { arraySpace } from "../../src/solver/array-space.js";
import { minimize } from "../../src/solver/index.js";
import { worstDifference } from "../support/planes.js";
import { bowl, poissonLikelihood } from "./functions.js";

test("a step is stationary for the barrier in its own metric", () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const property = fc.property(between(0.1, 5), between(-5, 5), between(0.01, 10), (y, slope, own) => {
    const [lipschitz, t] = [2, 0.03];
    const [next, nextY] = [new Float64Array(1), new Float64Array(1)];
    const move = { squaredLength: 0, slope: 0, overshoot: 0 };
    const [at, gradient, steps] = [y, slope, own].map((value) => Float64Array.of(value));
    arraySpace(1, steps).step(at, at, gradient, lipschitz, t, 0, next, nextY, move);
    expect((next[0] - y) / own + slope / lipschitz - t / next[0]).toBeCloseTo(0, 8);
    expect(move.squaredLength).toBeCloseTo((next[0] - y) ** 2 / own, 8);
  });
  fc.assert(property, { seed: 1 });
});

test.each([undefined, 1])(
  "inverse curvatures solve a narrow bowl at once, with lipschitz %s",
  (lipschitz) => {
    const shape = bowl(12, { flattest: 1e-4 });
    const steps = Array.from({ length: 12 }, (_, j) => 1e4 ** (j / 11));
    const scaled = minimize(shape.f, 12, { steps, lipschitz });
    expect(scaled.stopReason).toBe("converged");
    expect((scaled.f - shape.minimum) / scaled.f).toBeLessThan(1e-6);
    expect(10 * scaled.iterations).toBeLessThan(minimize(shape.f, 12, { lipschitz }).iterations);
  },
);

test("steps that follow x reach counts of any size, and f never sees an x ≤ 0", () => {
  const counts = [1e-4, 0.02, 0.5, 3];
  const f = poissonLikelihood(counts);
  let least = Infinity;
  const steps = (x, out) => {
    least = Math.min(least, ...x);
    out.set(x);
  };
  const scaled = minimize(f, 4, { steps, tolerance: 1e-9 });
  const ratios = scaled.x.map((value, j) => value / counts[j]);
  expect(worstDifference(ratios, [1, 1, 1, 1])).toBeLessThan(1e-3);
  expect(least).toBeGreaterThan(0);
  expect(10 * scaled.iterations).toBeLessThan(minimize(f, 4, { tolerance: 1e-9 }).iterations);
});

test.each([
  [[1], "steps must be an array of 2 numbers, or a function"],
  [[1, 0], "steps[1] must be a positive number"],
  [() => {}, "steps must be positive and finite, but element 0 is 0"],
])("steps of %o are refused", (steps, message) => {
  expect(() => minimize(bowl(2).f, 2, { steps })).toThrow(message);
});
