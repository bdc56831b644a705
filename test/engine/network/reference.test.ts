// New weights need a new reference: python3 -m training.reference
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runGuide } from "../../../src/engine/network/guide.js";
import { Scout } from "../../../src/engine/network/scout.js";
import { uniformOperator } from "../../../src/engine/problem/operator/uniform.js";
import { pixelPrior } from "../../../src/engine/problem/prior/centred.js";
import { learnedRoute } from "../../../src/engine/routes/learned.js";
import { Fft } from "../../../src/engine/wasm/fft.js";
import { planeOf, worstDifference } from "../../support/planes.js";

const reference = JSON.parse(readFileSync(new URL("reference.json", import.meta.url), "utf8"));
const { side, levels, stride } = reference;
const stackOf = (planes, change) => planeOf(side, planes * side, (x, y) => change(levels[y * side + x]));
const valuesOf = (planes) => stackOf(planes, (level) => level / 255);
const clippedOf = (planes) => stackOf(planes, (level) => Number(level === 255));

const fft = new Fft(side, side);
const blur = uniformOperator({ width: 5, height: 5, data: Float64Array.from(reference.taps) }, fft);
// The tap-by-tap operator does not wrap round the edges, as the trainer's does.
blur.apply = (plane, out) => fft.convolve(plane, blur.parts[0].response, out);
const conditions = { noise: reference.noise, misfit: reference.misfit - 0.05, isLight: true };
const tonesOf = ({ samples }) =>
  samples
    .filter((_, i) => i % stride === 0)
    .map((light) => Math.max(0, light) * Math.sqrt(1.004 / (Math.abs(light) + 0.004)));

test("the guide is the trainer's", () => {
  const evidence = { values: valuesOf(3), clipped: clippedOf(3), observed: stackOf(1, () => 1) };
  const { guide } = runGuide(evidence, blur, conditions, reference.passes);
  expect(worstDifference(reference.guide, tonesOf(guide))).toBeLessThan(1e-3);
});

test("the solver reaches the minimum that the trainer does, whose prior has no bands", () => {
  const observation = {
    values: valuesOf(3),
    weights: stackOf(3, (level) => (level === 255 ? -1 : 1)),
    colours: 3 as const,
  };
  const solver = { method: "apg" as const, iterations: 200, trace: false };
  const { planes } = learnedRoute(
    observation,
    { fft, blur },
    conditions,
    { quality: "best", strength: 1, solver },
    (_, weights) => pixelPrior(weights),
  );
  const errors = tonesOf(planes)
    .map((tone, i) => Math.abs(tone - reference.solved[i]))
    .sort();
  // The trainer clips at zero afterwards, where the solver keeps positive throughout.
  expect(errors[Math.floor(0.95 * errors.length)]).toBeLessThan(1e-3);
  expect(worstDifference(reference.solved, reference.guide)).toBeGreaterThan(0.01);
});

test("the scout is the trainer's", () => {
  const fade = (at) => {
    const share = Math.min(1, Math.max(0, (Math.min(at, side - 1 - at) - 1) / 8));
    return share * share * (3 - 2 * share);
  };
  const window = planeOf(side, side, (x, y) => fade(x) * fade(y));
  const readings = new Scout(side, side).inspect({ values: valuesOf(1), clipped: clippedOf(1), window });
  const [sizes, scatters, shakes] = reference.scout;
  expect(readings).toEqual(
    sizes.map((size, i) =>
      expect.objectContaining({
        spread: expect.closeTo(Math.max(0, Math.exp(size + 1) - 0.5), 1),
        scatter: expect.closeTo(Math.exp(scatters[i] - 1), 2),
        shake: expect.closeTo(shakes[i], 1),
      }),
    ),
  );
});
