import { expect, it } from "vitest";
import { Plane, scoped } from "../../../src/engine/wasm/memory.js";
import * as kernels from "../../../src/engine/wasm/pointwise.js";
import { dot, planeOf, uniform, worstDifference } from "../../support/planes.js";

const random = uniform(1);
/** Longer than one run of an f32 sum. */
const signed = () => planeOf(52, 27, () => random() - 0.5);
const [a, b] = [signed(), signed()];

it("blends, multiplies and sums", () => {
  const out = signed();
  kernels.blend(2, a, -3, b, out);
  expect(
    worstDifference(
      out.samples,
      a.samples.map((v, i) => 2 * v - 3 * b.samples[i]),
    ),
  ).toBeLessThan(1e-6);
  kernels.multiply(a, b, out);
  expect(out.samples).toEqual(a.samples.map((v, i) => v * b.samples[i]));
  expect(kernels.dot(a, b)).toBeCloseTo(dot(a.samples, b.samples), 4);
  expect([kernels.lowest(a), kernels.highest(a)]).toEqual([Math.min(...a.samples), Math.max(...a.samples)]);
  kernels.raiseTo(0.125, out);
  expect(out.samples).toEqual(a.samples.map((v, i) => Math.max(0.125, v * b.samples[i])));
});

it("rotates colours to luma and lifted chromas, and back", () => {
  const stack = new Plane(a.width, a.height);
  stack.copyFrom(a);
  kernels.toOpponent(stack, 4);
  const [r, g, blue] = a.layers(3).map(({ samples }) => samples[7]);
  const expected = [(r + g + blue) / 3 ** 0.5, (r - blue) / 2 ** 0.5 + 4, (r + blue - 2 * g) / 6 ** 0.5 + 4];
  expect(
    worstDifference(
      stack.layers(3).map(({ samples }) => samples[7]),
      expected,
    ),
  ).toBeLessThan(1e-6);
  kernels.fromOpponent(stack, 4);
  expect(worstDifference(stack.samples, a.samples)).toBeLessThan(1e-6);
});

it("tells free samples from held ones, and sums the light above the clipped", () => {
  const weights = planeOf(a.width, a.height, (x) => (x % 3) - 1);
  const free = signed();
  kernels.markFree(a, b, weights, free);
  expect(free.samples).toEqual(
    weights.samples.map((w, i) => Number(w === 0 || (w < 0 && a.samples[i] >= b.samples[i]))),
  );
  const light = weights.samples.reduce(
    (sum, w, i) => sum + (w < 0 ? Math.max(0, a.samples[i] - b.samples[i] - 0.1) : 0),
    0,
  );
  expect(kernels.lightAboveClipped(a, b, weights, 0.1)).toBeCloseTo(light, 3);
});

it("hands out zeros, whether memory is reused, new or both", () => {
  for (const length of [1000, 500, 3000, 8_000_000]) {
    scoped(() => {
      const { samples } = new Plane(length);
      expect(samples.every((sample) => sample === 0)).toBe(true);
      samples.fill(1);
    });
  }
});
