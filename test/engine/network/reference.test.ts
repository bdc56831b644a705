// New weights need a new reference: python3 -m training.reference
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { exactly, runGuide } from "../../../src/engine/network/guide.js";
import { Scout } from "../../../src/engine/network/scout.js";
import { FIRST_READING } from "../../../src/engine/network/search/head.js";
import { FADE_SHARE } from "../../../src/engine/network/search/latent-step.js";
import { Rounds } from "../../../src/engine/network/search/rounds.js";
import { periodicOperator } from "../../../src/engine/problem/operator/uniform.js";
import { learnedRoute } from "../../../src/engine/routes/learned.js";
import { Fft } from "../../../src/engine/wasm/fft.js";
import { planeOf, worstDifference } from "../../support/planes.js";

const reference = JSON.parse(readFileSync(new URL("reference.json", import.meta.url), "utf8"));
const { side, levels, stride } = reference;
const stackOf = (planes, change) => planeOf(side, planes * side, (x, y) => change(levels[y * side + x]));
const valuesOf = (planes) => stackOf(planes, (level) => level / 255);
const clippedOf = (planes) => stackOf(planes, (level) => Number(level === 255));

const fft = new Fft(side, side);
const blur = periodicOperator({ width: 5, height: 5, data: Float64Array.from(reference.taps) }, fft);
const conditions = { noise: reference.noise, mismatch: reference.mismatch - 0.05, isLight: true, haste: 1 };
const tonesOf = ({ samples }) =>
  samples
    .filter((_, i) => i % stride === 0)
    .map((light) => Math.max(0, light) * Math.sqrt(1.004 / (Math.abs(light) + 0.004)));

test("the guide is the trainer's", () => {
  const evidence = { values: valuesOf(3), clipped: clippedOf(3), observed: stackOf(1, () => 1) };
  const { guide } = runGuide(evidence, blur, conditions, exactly(reference.passes));
  expect(worstDifference(reference.guide, tonesOf(guide))).toBeLessThan(1e-3);
});

test("the guide takes further passes if its first move earns them, and most round a light", () => {
  const after = (light, passes) => {
    const values = stackOf(3, () => 0.2);
    for (const plane of values.layers(3)) {
      plane.samples[plane.length / 2 + plane.width / 2] = light;
      blur.apply(plane, plane);
    }
    const evidence = { values, clipped: stackOf(3, () => 0), observed: stackOf(1, () => 1) };
    return tonesOf(runGuide(evidence, blur, conditions, passes).guide);
  };
  const passes = { usual: 2, withLights: 3, leastMove: 1e-6 };
  expect(after(0.8, { ...passes, leastMove: 10 })).toEqual(after(0.8, exactly(1)));
  expect(after(0.8, passes)).toEqual(after(0.8, exactly(2)));
  expect(after(20, passes)).toEqual(after(20, exactly(3)));
  expect(after(20, exactly(3))).not.toEqual(after(20, exactly(2)));
});

test("the solver reaches the minimum that the trainer does", () => {
  const observation = {
    values: valuesOf(3),
    weights: stackOf(3, (level) => (level === 255 ? -1 : 1)),
    colours: 3 as const,
  };
  const solver = { method: "apg" as const, iterations: 200, trace: false };
  const { planes } = learnedRoute(observation, { fft, blur }, conditions, {
    quality: "best",
    strength: 1,
    solver,
  });
  const errors = tonesOf(planes)
    .map((tone, i) => Math.abs(tone - reference.solved[i]))
    .sort();
  // The trainer clips at zero afterwards, where the solver keeps positive throughout.
  expect(errors[Math.floor(0.95 * errors.length)]).toBeLessThan(1e-3);
  expect(worstDifference(reference.solved, reference.guide)).toBeGreaterThan(0.01);
});

function windowOf(length, taper) {
  const fade = (at) => {
    const share = Math.min(1, Math.max(0, (Math.min(at, length - 1 - at) - 1) / taper));
    return share * share * (3 - 2 * share);
  };
  return planeOf(length, length, (x, y) => fade(x) * fade(y));
}

test("the search is the trainer's", () => {
  const { side: own, rounds: count, roots, latent, reading } = reference.search;
  const tiled = (change) =>
    planeOf(2 * side, 2 * side, (x, y) => change(levels[(y % side) * side + (x % side)]));
  const crop = {
    tones: tiled((level) => level / 255),
    clipped: tiled((level) => Number(level === 255)),
    window: windowOf(2 * side, FADE_SHARE * own),
  };
  const data = new Float64Array(own * own);
  for (let y = 0; y < 5; y++)
    data.set(reference.taps.slice(5 * y, 5 * y + 5), (own / 2 - 2 + y) * own + own / 2 - 2);
  const rounds = new Rounds(crop, { psf: { width: own, height: own, data }, reading: FIRST_READING }, true);
  for (let round = 0; round < count; round++) rounds.advance();
  expect(
    worstDifference(
      latent,
      rounds.latent.samples.filter((_, i) => i % stride === 0),
    ),
  ).toBeLessThan(3e-3);
  expect(worstDifference(roots, rounds.estimate.psf.data.map(Math.sqrt))).toBeLessThan(2e-3);
  expect(worstDifference(reading, Object.values(rounds.estimate.reading))).toBeLessThan(0.01);
});

test("the scout is the trainer's", () => {
  const window = windowOf(side, 8);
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
