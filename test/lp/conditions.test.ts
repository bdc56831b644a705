import { describe, expect, test } from "vitest";
import { BoundedSpace } from "../../src/lp/bounded-space.js";
import { CanonicalForm } from "../../src/lp/canonical.js";
import { OptimalityConditions } from "../../src/lp/conditions.js";
import { Presolve } from "../../src/lp/presolve.js";
import { Search } from "../../src/lp/search.js";
import { solve } from "../../src/solver/solve.js";
import { dot, uniform, worstDifference } from "../support/planes.js";
import { atLeast, equal, FREE, programOf } from "./programs.js";

// Sizes that fill neither the last slice of four nor the last pair of lanes.
describe.each([
  [3, 2],
  [9, 6],
  [14, 21],
])("the kernels on %i columns and %i rows", (columns, rows) => {
  const random = uniform(columns);
  const signed = () => 2 * random() - 1;
  const dense = Array.from({ length: rows }, (_, i) =>
    Array.from({ length: columns }, (_, j) => (j < 2 || i === 0 || random() < 0.5 ? signed() : 0)),
  );
  const bounds = Array.from({ length: columns }, (_, j) => [[0, Infinity], FREE, [-1, 2]][j % 3]);
  const form = new CanonicalForm(
    new Presolve(
      programOf({
        costs: bounds.map(signed),
        rows: dense.map((row, i) => (i % 2 ? equal : atLeast)(row, signed())),
        bounds,
      }),
    ),
  );
  const newConditions = () => new OptimalityConditions(form, form.buildMatrix());
  const randomised = (vector) => {
    vector.set(vector.map(signed));
    return vector;
  };

  test("multiply by A and Aᵀ as the dense matrix does", () => {
    const conditions = newConditions();
    const [z, product] = [conditions.unknownVector(), conditions.equationVector()];
    const { x, y } = conditions.point(z);
    randomised(x);
    randomised(y);
    conditions.multiply(z, product);
    const transposed = bounds.map((_, j) =>
      dot(
        dense.map((row) => row[j]),
        y,
      ),
    );
    expect(worstDifference([...dense.map((row) => dot(row, x)), ...transposed], product)).toBeLessThan(1e-14);
  });

  test.each([false, true])("are adjoint, slacks included, with magnitudes = %s", (magnitudes) => {
    const conditions = newConditions();
    const [z, r] = [randomised(conditions.unknownVector()), randomised(conditions.equationVector())];
    const [forward, back] = [conditions.equationVector(), conditions.unknownVector()];
    conditions.multiply(z, forward, magnitudes);
    conditions.multiplyTransposed(r, back, magnitudes);
    expect(dot(forward, r)).toBeCloseTo(dot(z, back), 12);
  });

  test("step as the formula does", () => {
    const conditions = newConditions();
    const space = new BoundedSpace(conditions);
    space.metric.set(space.metric.map(() => 0.5 + random()));
    const [x, y, gradient, next, nextY] = Array.from({ length: 5 }, () => randomised(space.allocate()));
    gradient.set(gradient.map((value) => 8 * value));
    const move = {};
    space.step(x, y, gradient, 2, 0.01, 0.6, next, nextY, move);
    const exact = space.metric.map((scale, j) => {
      const [v, lower] = [y[j] - (scale * gradient[j]) / 2, conditions.lower[j]];
      if (lower === -Infinity) return v;
      return Math.min(conditions.upper[j], (v + lower + Math.sqrt((v - lower) ** 2 + 0.04 * scale)) / 2);
    });
    const [moved, advance] = [y, x].map((from) => exact.map((value, j) => value - from[j]));
    const scaled = moved.map((value, j) => value / space.metric[j]);
    expect(worstDifference(next, exact)).toBeLessThan(1e-13);
    expect(
      worstDifference(
        nextY,
        exact.map((value, j) => value + 0.6 * advance[j]),
      ),
    ).toBeLessThan(1e-13);
    expect(move).toEqual({
      squaredLength: expect.closeTo(dot(scaled, moved), 10),
      slope: expect.closeTo(dot(gradient, moved), 10),
      overshoot: expect.closeTo(-dot(scaled, advance), 10),
    });
  });

  test("give a rescaled f whose gradient matches differences, and whose L is at most 1", () => {
    const search = new Search(form);
    search.endEpoch(solve(search.beginEpoch(0), { rho: 1e9, method: "apg", maxIterations: 20 }).x);
    const { space, objective } = search.beginEpoch(0);
    const [z, moved, gradient, unused] = Array.from({ length: 4 }, () => space.allocate());
    const value = objective.valueAndGradient(randomised(z), gradient);
    const direction = gradient.map((slope, j) => slope * space.metric[j]);
    const valueAt = (distance) => {
      moved.set(z.map((element, j) => element + distance * direction[j]));
      return objective.valueAndGradient(moved, unused);
    };
    const slope = dot(gradient, direction);
    expect((valueAt(1e-5) - valueAt(-1e-5)) / 2e-5 / slope).toBeCloseTo(1, 6);
    expect(valueAt(-1)).toBeLessThanOrEqual(value - slope / 2);
  });
});
