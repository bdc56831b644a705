import { describe, expect, it } from "vitest";
import { gaussianFidelity } from "../../../src/engine/problem/fidelity/gaussian.js";
import { CHROMA_LIFT, inOpponentBasis } from "../../../src/engine/problem/fidelity/opponent.js";
import { poissonFidelity } from "../../../src/engine/problem/fidelity/poisson.js";
import { uniformOperator } from "../../../src/engine/problem/operator/uniform.js";
import { nonLocalPrior } from "../../../src/engine/problem/prior/non-local.js";
import { totalVariationPrior } from "../../../src/engine/problem/prior/total-variation.js";
import { wienerPrior } from "../../../src/engine/problem/prior/wiener.js";
import { objectiveOf } from "../../../src/engine/problem/problem.js";
import { normalisedPsf } from "../../../src/engine/psf/psf.js";
import { parseModel } from "../../../src/engine/psf/spec.js";
import { dataStep } from "../../../src/engine/routes/classic/data-step.js";
import { problemOf } from "../../../src/engine/routes/classic/subproblems.js";
import { dropRim } from "../../../src/engine/routes/picture/observe.js";
import { Fft } from "../../../src/engine/wasm/fft.js";
import { Plane } from "../../../src/engine/wasm/memory.js";
import { Windows } from "../../../src/engine/wasm/windows.js";
import {
  convolveDirectly,
  dot,
  gradientError,
  planeOf,
  uniform,
  worstDifference,
} from "../../support/planes.js";

const [WIDTH, HEIGHT] = [40, 24];
const random = uniform(7);
const noisy = (planes = 1) => planeOf(WIDTH, planes * HEIGHT, random);
const randomPsf = (width, height) =>
  normalisedPsf(width, height, Float64Array.from({ length: width * height }, random));

function workspaceFor(psf) {
  const fft = new Fft(WIDTH, HEIGHT);
  return { fft, blur: uniformOperator(psf, fft), windows: new Windows(WIDTH, HEIGHT) };
}

function insideOf(psf) {
  const inside = planeOf(WIDTH, HEIGHT, () => 1);
  dropRim(inside, psf);
  return inside;
}

describe.each([
  ["few taps", randomPsf(4, 3)],
  ["an outer product", parseModel("gaussian:1.5,1,0").psf],
  ["many taps", randomPsf(9, 10)],
])("the blur by %s", (_, psf) => {
  const { blur } = workspaceFor(psf);
  const [x, y, out, inside] = [noisy(), noisy(), noisy(), insideOf(psf)];
  const within = (samples) => Float64Array.from(samples, (sample, i) => sample * inside.samples[i]);

  it("is true convolution wherever it is observed", () => {
    blur.apply(x, out);
    const expected = convolveDirectly(x.samples, WIDTH, HEIGHT, psf);
    expect(worstDifference(within(out.samples), within(expected))).toBeLessThan(1e-5);
  });

  it("has ⟨Ax, y⟩ = ⟨x, Aᵀy⟩", () => {
    blur.apply(x, out);
    const forward = dot(out.samples, y.samples);
    blur.adjoint(y, out);
    expect(dot(x.samples, out.samples)).toBeCloseTo(forward, 3);
  });
});

const PHOTONS = { shift: 0.1, level: 0.4 };
/** Unobserved, observed, doubted and clipped samples. */
const mixedWeights = (planes = 1) =>
  planeOf(WIDTH, planes * HEIGHT, () => [0, 1, 0.25, -1][Math.floor(4 * random())]);

describe("the fidelity", () => {
  const observed = noisy();
  const weights = mixedWeights();
  const sumOver = (blurred, term) =>
    blurred.samples.reduce((sum, value, i) => {
      const [y, weight] = [observed.samples[i], weights.samples[i]];
      return weight < 0 && value > y ? sum : sum + Math.abs(weight) * term(value, y);
    }, 0);

  it("is least squares, one-sided where clipped", () => {
    const blurred = noisy();
    const expected = sumOver(blurred, (u, y) => (u - y) ** 2 / 2);
    expect(gaussianFidelity(observed, weights).evaluate(blurred)).toBeCloseTo(expected, 4);
  });

  it("is the shifted Poisson deviance for photons", () => {
    const { shift, level } = PHOTONS;
    const blurred = planeOf(WIDTH, HEIGHT, () => 0.3 + 2 * random());
    const expected = sumOver(blurred, (u, y) => u - y - (y + shift) * Math.log((u + shift) / (y + shift)));
    const value = poissonFidelity(observed, weights, PHOTONS).evaluate(blurred);
    expect(value / ((level + shift) * expected)).toBeCloseTo(1, 5);
  });
});

describe.each([
  ["Gaussian", gaussianFidelity, 1, wienerPrior],
  ["Gaussian", gaussianFidelity, 1, totalVariationPrior],
  ["Gaussian", gaussianFidelity, 3, nonLocalPrior],
  ["Poisson", poissonFidelity, 1, nonLocalPrior],
  ["Poisson", poissonFidelity, 3, wienerPrior],
])("f with a %s fidelity (case %#)", (_, fidelityOf, colours, priorOf) => {
  const pilot = planeOf(WIDTH, colours * HEIGHT, (x) => Number(x > 17) + 0.01 * random());
  const layers = Array.from({ length: colours }, (_, i) => {
    const precisions = planeOf(WIDTH, HEIGHT, () => 1);
    const luma = i > 0 ? pilot.layers(colours)[0] : undefined;
    return { sigma: 0.02, contrast: 1, precisions, highestPrecision: 1, luma };
  });
  const fidelity = fidelityOf(noisy(colours), mixedWeights(colours), PHOTONS);
  const part = { x: pilot, layers, fidelity: colours === 3 ? inOpponentBasis(fidelity) : fidelity };
  const objective = objectiveOf(problemOf(part, { prior: priorOf }, workspaceFor(randomPsf(3, 5))));
  /** Momentum takes the solver outside the orthant, so these points go below zero. */
  const point = (spread) =>
    planeOf(WIDTH, colours * HEIGHT, (_, y) => (y < HEIGHT ? 0 : CHROMA_LIFT) + spread * (random() - 0.5));
  function at(x) {
    const gradient = new Plane(x.width, x.height);
    return { value: objective.valueAndGradient(x, gradient), gradient: [...gradient.samples] };
  }

  it("has the gradient that finite differences show", () => {
    const x = point(2);
    expect(gradientError((y) => at(y).value, x, at(x).gradient, 0.02)).toBeLessThan(0.01);
  });

  it.each([2, 0.02])("is positive and convex, and bends by at most its L, over a spread of %s", (spread) => {
    const [x, y] = [point(spread), point(spread)];
    const move = Float64Array.from(y.samples, (sample, i) => sample - x.samples[i]);
    const bend = at(y).value - at(x).value - dot(at(x).gradient, move);
    expect(at(x).value).toBeGreaterThan(0);
    expect(bend).toBeGreaterThan(0);
    expect(bend).toBeLessThan((objective.lipschitz / 2) * dot(move, move));
  });
});

it("takes a data step to the minimiser of the observed misfit plus the coupling", () => {
  const psf = randomPsf(5, 3);
  const workspace = workspaceFor(psf);
  const [values, weights, from, x] = [noisy(), insideOf(psf), noisy(), noisy()];
  weights.samples.fill(0, 10 * WIDTH + 5, 10 * WIDTH + 12);
  x.copyFrom(from);
  dataStep({ values, weights, colours: 1 }, workspace)(x, [0.05], 30);
  const slope = noisy();
  slope.samples.set(
    convolveDirectly(x.samples, WIDTH, HEIGHT, psf).map(
      (v, i) => (v - values.samples[i]) * weights.samples[i],
    ),
  );
  workspace.blur.adjoint(slope, slope);
  expect(
    worstDifference(
      slope.samples,
      from.samples.map((v, i) => 0.05 * (v - x.samples[i])),
    ),
  ).toBeLessThan(1e-4);
});
