import { describe, expect, it } from "vitest";
import { planeSpace } from "../../../src/engine/wasm/space.js";
import { dot, planeOf, uniform, worstDifference } from "../../support/planes.js";

function step(x, y, gradient, lipschitz, t, momentum) {
  const space = planeSpace(x.length);
  const [next, nextY, move] = [space.allocate(), space.allocate(), {}];
  space.step(x, y, gradient, lipschitz, t, momentum, next, nextY, move);
  return { next: next.samples, nextY: nextY.samples, move };
}

describe.each([1, 7, 1030, 2501])("vectors of %i", (count) => {
  const random = uniform(count);

  it("step as the f64 formula does", () => {
    const [x, y, gradient] = [0, 0.2, 0.5].map((shift) => planeOf(count, 1, () => random() - shift));
    const { next, nextY, move } = step(x, y, gradient, 2, 0.01, 0.6);
    const exact = Array.from(y.samples, (from, i) => {
      const v = from - gradient.samples[i] / 2;
      return (v + Math.sqrt(v * v + 0.04)) / 2;
    });
    const moved = exact.map((value, i) => value - y.samples[i]);
    const advance = exact.map((value, i) => value - x.samples[i]);
    expect(worstDifference(next, exact)).toBeLessThan(1e-6);
    expect(
      worstDifference(
        nextY,
        exact.map((value, i) => value + 0.6 * advance[i]),
      ),
    ).toBeLessThan(1e-6);
    expect(move.squaredLength).toBeCloseTo(dot(moved, moved), 3);
    expect(move.slope).toBeCloseTo(dot(moved, gradient.samples), 3);
    expect(move.overshoot).toBeCloseTo(-dot(moved, advance), 3);
  });

  it("sum logarithms over many orders of magnitude", () => {
    const x = planeOf(count, 1, () => 10 ** (random() * 24 - 16));
    const exact = x.samples.reduce((sum, value) => sum + Math.log(value), 0);
    expect(planeSpace(count).sumLog(x)).toBeCloseTo(exact, 3);
  });
});

it("meets the prox's optimality condition x(x − v) = t for very negative v", () => {
  const values = [-1e4, -30, -0.05, -1e-5, 0];
  const y = planeOf(values.length, 1, (i) => values[i]);
  const { next } = step(
    y,
    y,
    planeOf(values.length, 1, () => 0),
    1,
    1e-11,
    0,
  );
  for (const [i, v] of values.entries()) expect((next[i] * (next[i] - v)) / 1e-11).toBeCloseTo(1, 4);
});
