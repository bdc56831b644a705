import { expect, test } from "vitest";
import { Plane, scoped } from "../../../src/engine/wasm/memory.js";
import {
  addLikelihoodTerms,
  addSketchTerms,
  discountMisfit,
  gainTerms,
  posteriorSpectrum,
  removeGain,
  solveLatent,
  spectrumPeak,
} from "../../../src/engine/wasm/shake.js";
import { dot, planeOf, uniform, worstDifference } from "../../support/planes.js";

const FREQUENCIES = 12;

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const minus = ([a, b], [c, d]) => [a - c, b - d];
const scaled = (factor, z) => z.map((part) => factor * part);
const power = (z) => dot(z, z);

/** The gradient of a real function of a complex number, by finite differences. */
function gradientOf(cost, z) {
  const nudged = (part, by) => cost(z.with(part, z[part] + by));
  return [0, 1].map((part) => (nudged(part, 1e-5) - nudged(part, -1e-5)) / 2e-5);
}

/** Random complex spectra, and then real positive ones. */
function randomSpectra(complex, real, seed) {
  const random = uniform(seed);
  const draw = (length, sample) => Array.from({ length }, () => planeOf(2 * FREQUENCIES, 1, sample));
  return [...draw(complex, () => 2 * random() - 1), ...draw(real, (at) => (at & 4 ? 0 : 0.2 + random()))];
}

const blank = () => new Plane(2 * FREQUENCIES);

/** `formula` of each frequency's values in `spectra`, as [real, imaginary] pairs. */
function byFrequency(spectra, formula) {
  return Array.from({ length: FREQUENCIES }, (_, index) => {
    const at = 8 * (index >> 2) + (index & 3);
    return formula(...spectra.map(({ samples }) => [samples[at], samples[at + 4]]));
  });
}

function expectSpectrum(spectrum, wanted) {
  expect(worstDifference(byFrequency([spectrum], (z) => z).flat(), wanted.flat())).toBeLessThan(2e-4);
}

test("the latent picture minimises its misfit and its prior", () =>
  scoped(() => {
    const [y, k, pull, latent, precision] = randomSpectra(4, 1, 1);
    solveLatent(y, k, { pull, precision }, 0.3, latent);
    const gradients = byFrequency([y, k, pull, precision, latent], (Y, K, T, [Q], X) =>
      gradientOf((x) => power(minus(times(K, x), Y)) + 0.3 * (Q * power(x) - 2 * dot(T, x)), X),
    );
    expectSpectrum(blank(), gradients);
  }));

test("the posterior's variance is the inverse of the summed precisions", () =>
  scoped(() => {
    const [k, out, precision] = randomSpectra(2, 1, 2);
    posteriorSpectrum(k, precision, 0.3, out);
    expectSpectrum(
      out,
      byFrequency([k, precision], (K, [Q]) => [1 / (power(K) / 0.3 + Q), 0]),
    );
  }));

test("the sketch's terms add up the misfit, and its slope and curvature in the PSF", () =>
  scoped(() => {
    const inputs = randomSpectra(3, 1, 3);
    const [curvature, slope, misfit] = [blank(), blank(), blank()];
    for (const _ of [1, 2]) addSketchTerms(...inputs, { curvature, slope }, misfit);
    const twice = (formula) =>
      byFrequency(inputs, (Y, K, X, [W]) => formula((k) => W * power(minus(times(k, X), Y)), K));
    expectSpectrum(slope, twice(gradientOf));
    expectSpectrum(
      misfit,
      twice((cost, K) => [2 * cost(K), 0]),
    );
    expectSpectrum(
      curvature,
      twice((cost) => [cost([1, 0]) - 2 * cost([0, 0]) + cost([-1, 0]), 0]),
    );
  }));

test("a frequency counts less as its misfit grows, and a negative misfit as none", () =>
  scoped(() => {
    const [misfit, slope, curvature] = randomSpectra(2, 1, 4);
    const [slopes, curvatures] = [slope, curvature].map((spectrum) =>
      byFrequency([misfit, spectrum], ([M], z) => scaled(0.3 / (Math.max(M, 0) + 0.3), z)),
    );
    discountMisfit(misfit, 0.3, { curvature, slope });
    expectSpectrum(slope, slopes);
    expectSpectrum(curvature, curvatures);
  }));

test("the likelihood's terms are its derivatives in the PSF and in the noise", () =>
  scoped(() => {
    const inputs = randomSpectra(3, 1, 5);
    const [y, k, pull, precision] = inputs;
    const [noise, count] = [0.4, 2];
    const model = { curvature: blank(), slope: blank() };
    const { found, expected } = addLikelihoodTerms(y, k, { pull, precision }, noise, count, model);
    const derive = (formula) =>
      byFrequency(inputs, (Y, K, T, [Q]) => {
        const cost = (response, variance = noise) => {
          const spread = power(response) / Q + variance;
          return (power(minus(Y, times(response, scaled(1 / Q, T)))) / spread + count * Math.log(spread)) / 2;
        };
        return formula(cost, K);
      });
    expectSpectrum(model.slope, derive(gradientOf));

    const inNoise = derive((cost, K) => gradientOf(([variance]) => cost(K, variance), [noise, 0])[0]);
    expect((expected - found) / 2).toBeCloseTo(
      inNoise.reduce((sum, slope) => sum + slope),
      3,
    );

    const curvatures = byFrequency(inputs, (Y, K, T, [Q]) => {
      const [mean, spread] = [scaled(1 / Q, T), power(K) / Q + noise];
      return [(power(mean) + (count + power(minus(Y, times(K, mean))) / spread) / Q) / spread, 0];
    });
    expectSpectrum(model.curvature, curvatures);
  }));

test("once the gain is removed, the slope only turns the PSF's phase", () =>
  scoped(() => {
    const [k, slope, curvature] = randomSpectra(2, 1, 6);
    const across = byFrequency([k, slope], (K, G) => minus(G, scaled(dot(G, K) / power(K), K)));
    const gain = { curvature: blank(), slope: blank() };
    gainTerms(k, { curvature, slope }, gain);
    removeGain(k, gain, { curvature, slope });
    expectSpectrum(slope, across);
  }));

test.each([0, 9, 18, 19])("the peak is the largest real part, here sample %i", (place) =>
  scoped(() => {
    const [spectrum] = randomSpectra(1, 0, 7);
    spectrum.samples[5] = 9;
    spectrum.samples[place] = 3;
    expect(spectrumPeak(spectrum)).toBe(3);
  }),
);
