import { describe, expect, test } from "vitest";
import { minimize } from "../../src/solver/index.js";
import { worstDifference } from "../support/planes.js";
import { bowl, poissonLikelihood, potential } from "./functions.js";

const shape = bowl(12);
const gapOf = ({ f }, minimum = shape.minimum) => (f - minimum) / f;

function scaled(f, valueUnit, xUnit) {
  return (x, gradient) => {
    const value = f(
      x.map((element) => element / xUnit),
      gradient,
    );
    for (const j of gradient.keys()) gradient[j] *= valueUnit / xUnit;
    return valueUnit * value;
  };
}

describe("it converges", () => {
  test.each([{}, { method: "pg" }, { lipschitz: 1 }, { method: "pg", lipschitz: 1 }])(
    "with %o",
    (options) => {
      const result = minimize(shape.f, 12, options);
      expect(result).toMatchObject({ stopReason: "converged", f: shape.f(result.x) });
      expect(gapOf(result)).toBeLessThan(1e-6);
      expect(worstDifference(result.x, shape.minimiser)).toBeLessThan(1e-3);
    },
  );

  test.each([1e-1, 1e-3, 1e-9])("to a tolerance of %d, and not far past it", (tolerance) => {
    const gap = gapOf(minimize(shape.f, 12, { tolerance }));
    expect(gap).toBeLessThan(tolerance);
    expect(gap).toBeGreaterThan(tolerance / 100);
  });

  test.each([
    [1e-30, 1],
    [1e30, 1],
    [1, 1e-6],
    [1, 1e6],
  ])("with f in units of %d and x in units of %d", (valueUnit, xUnit) => {
    const result = minimize(scaled(shape.f, valueUnit, xUnit), 12);
    expect(result.stopReason).toBe("converged");
    expect(gapOf(result, valueUnit * shape.minimum)).toBeLessThan(1e-6);
  });

  test("on an f that is defined for x > 0 only", () => {
    const counts = [0.02, 0.5, 3];
    expect(worstDifference(minimize(poissonLikelihood(counts), 3).x, counts)).toBeLessThan(1e-3);
  });

  test("on an f that overflows a long step away", () => {
    const steep = ([x], gradient) => {
      gradient[0] = 1000 * Math.sinh(1000 * (x - 1.01));
      return Math.cosh(1000 * (x - 1.01));
    };
    expect(minimize(steep, 1).x[0]).toBeCloseTo(1.01, 5);
  });

  test("on a linear f, adding into the gradient", () => {
    const result = minimize(([a, b], gradient) => {
      gradient[0] += 2;
      gradient[1] += 3;
      return 5 + 2 * a + 3 * b;
    }, 2);
    expect(result.stopReason).toBe("converged");
    expect(gapOf(result, 5)).toBeLessThan(1e-6);
  });
});

describe("where inf f = 0", () => {
  const distance = ([a, b], gradient) => {
    gradient.set([2 * (a - 3), 0.2 * (b - 0.5)]);
    return (a - 3) ** 2 + 0.1 * (b - 0.5) ** 2;
  };

  test("it stops at the target, also with the note's ρ", () => {
    const result = minimize(distance, 2, { target: 1e-8, rho: 2 + Math.sqrt(2) });
    expect(result.stopReason).toBe("converged");
    expect(result.f).toBeLessThanOrEqual(1e-8);
    expect(result.f).toBeGreaterThan(1e-14);
  });

  test("it goes on to rounding without one", () => {
    const result = minimize(distance, 2);
    expect(result.stopReason).toBe("converged");
    expect(worstDifference(result.x, [3, 0.5])).toBeLessThan(1e-12);
  });
});

describe("options", () => {
  test("rho sets the point of the central path that it ends on", () => {
    const gradient = [];
    const { x, f } = minimize(shape.f, 12, { rho: 50 });
    shape.f(x, gradient);
    for (const [j, slope] of gradient.entries()) expect((x[j] * slope * 50) / f).toBeCloseTo(1, 3);
  });

  test("pg takes more steps than the default", () => {
    const { iterations } = minimize(shape.f, 12);
    expect(minimize(shape.f, 12, { method: "pg" }).iterations).toBeGreaterThan(2 * iterations);
  });

  test.each([
    [undefined, [1, 1, 1]],
    [Float64Array.of(4, 5, 6), [4, 5, 6]],
  ])("a start of %o is the first point, and is left alone", (start, first) => {
    const points = [];
    const { f } = bowl(3);
    minimize((x, gradient) => points.push([...x]) && f(x, gradient), 3, { start });
    expect(points[0]).toEqual(first);
    expect([...(start ?? first)]).toEqual(first);
  });

  test.each([undefined, 1])("onIteration sees each iterate and can stop, with L = %s", (lipschitz) => {
    const seen = [];
    const onIteration = ({ iteration, x, f, potential: reported }) => {
      expect(f).toBe(shape.f(x));
      expect(reported).toBeCloseTo(potential(shape.f, 500, x), 9);
      return seen.push(iteration) < 4;
    };
    const result = minimize(shape.f, 12, { rho: 500, lipschitz, onIteration });
    expect(result).toMatchObject({ stopReason: "stopped", iterations: 4 });
    expect(seen).toEqual([1, 2, 3, 4]);
  });

  test("maxIterations ends it early", () => {
    expect(minimize(shape.f, 12, { maxIterations: 5 })).toMatchObject({
      stopReason: "iteration-limit",
      iterations: 5,
    });
  });
});

describe("it refuses", () => {
  test.each([
    [[undefined, 2], "f must be a function, not undefined"],
    [[shape.f], "size must be a positive whole number, not undefined"],
    [[shape.f, 0], "size must be a positive whole number, not 0"],
    [[shape.f, 4, { tol: 0.1 }], 'unknown option "tol"'],
    [[shape.f, 4, { method: "newton" }], 'method must be apg or pg, not "newton"'],
    [[shape.f, 4, { tolerance: 1 }], "tolerance must be above 0 and below 1, not 1"],
    [[shape.f, 4, { rho: 5 }], "rho must be finite and at least n + √n = 6, not 5"],
    [[shape.f, 4, { lipschitz: Number.NaN }], "lipschitz must be a positive number, not NaN"],
    [[shape.f, 4, { target: 0 }], "target must be a positive number, not 0"],
    [[shape.f, 4, { maxIterations: 2.5 }], "maxIterations must be a positive whole number, not 2.5"],
    [[shape.f, 4, { start: [1, 1] }], "start must be an array of 4 numbers, not [1,1]"],
    [[shape.f, 2, { start: [1, 0] }], "start[1] must be a positive number, not 0"],
    [[shape.f, 2, { onIteration: true }], "onIteration must be a function, not true"],
  ])("arguments %#", (args, message) => {
    expect(() => minimize(...args)).toThrow(expect.objectContaining({ code: "INVALID_OPTION", message }));
  });

  const sinking = ([x], gradient) => {
    gradient[0] = 2 * (x - 5);
    return (x - 5) ** 2 - 1;
  };

  test.each([
    ["is 0", () => 0, "f must be positive for every x > 0, but is 0"],
    ["is negative", () => -2, "f must be positive for every x > 0, but is -2"],
    ["is NaN", () => Number.NaN, "f must be positive for every x > 0, but is NaN"],
    ["is infinite", () => Infinity, "f must be positive and finite, but is Infinity"],
    ["turns negative on the way", sinking, "f must be positive for every x > 0, but is -"],
    ["returns nothing", () => {}, "f must return a number, but returned undefined"],
    ["has a NaN gradient", (_, gradient) => gradient.fill(Number.NaN).length, "its element 0 is NaN"],
  ])("an f that %s", (_, f, message) => {
    expect(() => minimize(f, 1)).toThrow(message);
  });

  test("to call a run with a wrong gradient converged", () => {
    const backwards = (x, gradient) => {
      const value = shape.f(x, gradient);
      for (const j of gradient.keys()) gradient[j] *= -1;
      return value;
    };
    expect(minimize(backwards, 12, { maxIterations: 1000 }).stopReason).toBe("iteration-limit");
  });
});
