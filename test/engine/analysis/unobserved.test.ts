import { expect, it } from "vitest";
import { fillUnobserved } from "../../../src/engine/analysis/unobserved.js";

it("fills a scratch that runs nearly along the rows from just above and below it", () => {
  const [width, height] = [80, 12];
  const placeOf = (at) => [at % width, Math.floor(at / width)];
  const truth = Float32Array.from({ length: width * height }, (_, at) => Math.sin(placeOf(at)[0] / 3));
  const known = truth.map((_, at) => Number(Math.abs(placeOf(at)[1] - 4 - placeOf(at)[0] / 25) > 0.6));
  const samples = truth.map((value, at) => value * known[at]);
  fillUnobserved({ width, height, samples }, { samples: known });
  expect(Math.max(...samples.map((value, at) => Math.abs(value - truth[at])))).toBeLessThan(0.25);
});
