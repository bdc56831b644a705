import { expect, it } from "vitest";
import { blankFlanks, fillUnobserved } from "../../../src/engine/wasm/gaps.js";
import { Plane, scoped } from "../../../src/engine/wasm/memory.js";

it("fills a scratch that runs nearly along the rows from just above and below it", () => {
  const [width, height] = [80, 12];
  const placeOf = (at) => [at % width, Math.floor(at / width)];
  const truth = Float32Array.from({ length: width * height }, (_, at) => Math.sin(placeOf(at)[0] / 3));
  const known = truth.map((_, at) => Number(Math.abs(placeOf(at)[1] - 4 - placeOf(at)[0] / 25) > 0.6));
  const samples = scoped(() => {
    const [plane, weights] = [0, 1].map(() => new Plane(width, height));
    plane.samples.set(truth.map((value, at) => value * known[at]));
    weights.samples.set(known);
    fillUnobserved(plane, weights);
    return plane.samples.slice();
  });
  expect(Math.max(...samples.map((value, at) => Math.abs(value - truth[at])))).toBeLessThan(0.25);
});

it("blanks all that is near a clipped sample, and nothing else", () =>
  scoped(() => {
    const [plane, clipped] = [0, 1].map(() => new Plane(13, 11));
    const lights = [0, 45, 46, 58, 59, 60, 142];
    for (const at of lights) clipped.samples[at] = 1;
    blankFlanks(plane, clipped, 2);
    const isNear = (a, b) =>
      Math.max(Math.abs((a % 13) - (b % 13)), Math.abs(Math.floor(a / 13) - Math.floor(b / 13))) <= 2;
    expect(Array.from(plane.samples, Number.isNaN)).toEqual(
      Array.from(plane.samples, (_, at) => lights.some((light) => isNear(light, at))),
    );
  }));
