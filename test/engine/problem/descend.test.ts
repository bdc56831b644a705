import { expect, test } from "vitest";
import { descend } from "../../../src/engine/problem/descend.js";
import { gaussianFidelity } from "../../../src/engine/problem/fidelity/gaussian.js";
import { proportionalMetric } from "../../../src/engine/problem/metric.js";
import { misfitOf } from "../../../src/engine/problem/problem.js";
import { levelledOff } from "../../../src/engine/problem/stop.js";
import { blend, dot } from "../../../src/engine/wasm/pointwise.js";
import { planeOf } from "../../support/planes.js";

const flat = (value) => planeOf(8, 1, () => value);
const doubling = (x, out) => blend(2, x, 0, x, out);
const ridge = {
  evaluate(x, gradient) {
    blend(1, gradient, 1, x, gradient);
    return dot(x, x) / 2;
  },
};

test.each([
  ["one step length", () => ({ lipschitz: 5 })],
  ["a step for each unknown", () => ({ lipschitz: 1, steps: flat(0.1) })],
  ["steps in proportion", () => proportionalMetric(flat(40))],
])("½ (2x − 10)² + ½ x² is least at 4, with %s, and its trace is f and φ", (_, metric) => {
  const x = flat(2);
  const problem = {
    misfit: misfitOf({ apply: doubling, adjoint: doubling }, gaussianFidelity(flat(10), flat(1))),
    priors: [ridge],
    floor: 1,
    metric: metric(),
    stop: levelledOff(1e-6, 200),
    barrierTolerance: 1e-4,
  };
  const { trace, iterations, stopReason } = descend(x, problem, { method: "apg", trace: true });
  expect([x.samples[3], stopReason, trace.length]).toEqual([
    expect.closeTo(4, 2),
    "converged",
    iterations + 1,
  ]);
  const f = 8 * (18 + 2) + 1;
  expect(trace[0]).toEqual({ f, potential: expect.closeTo(8e4 * Math.log(f) - 8 * Math.log(2), 3) });
});
