import { describe, expect, it } from "vitest";
import { Plane } from "../../../src/engine/wasm/memory.js";
import { Windows } from "../../../src/engine/wasm/windows.js";
import { gradientError, planeOf, uniform, worstDifference } from "../../support/planes.js";
import { atom, parentsOf, windowsOf } from "../../support/window-dct.js";

describe.each([
  [8, 5],
  [20, 11],
])("the windows of a %i×%i plane", (width, height) => {
  const random = uniform(width);
  const windows = new Windows(width, height);
  const noisy = () => planeOf(width, height, random);
  const perBand = (scale) => Array.from({ length: 16 }, () => scale * (0.5 + random()));
  const context = {
    precisions: planeOf(width, height, () => 0.5 + random()),
    companion: noisy(),
    share: 0.3,
    parentShare: 0.1,
  };
  const companions = windowsOf(context.companion);
  const energiesOf = ({ coefficients }, n) =>
    coefficients.map((c, band) => c ** 2 + context.share * companions[n].coefficients[band] ** 2);
  const precisionOf = ({ indices }) => context.precisions.samples[indices[5]];

  it.each([undefined, 0, 1])("shrink as the formula says, skipping rows of parity %s", (skipped) => {
    const [plane, thresholds] = [noisy(), perBand(0.1)];
    const [removed, cover] = [new Float64Array(plane.length), new Float64Array(plane.length)];
    for (const [n, window] of windowsOf(plane).entries()) {
      if (window.y % 2 === skipped && window.y > 0 && window.y + 4 < height) continue;
      const energies = energiesOf(window, n);
      const kept = energies.map((energy, band) => {
        const ratio =
          ((energy + context.parentShare * parentsOf(energies, band)) * precisionOf(window)) /
          thresholds[band];
        return ratio ** 2 / (1 + ratio ** 2);
      });
      const weight = 1 / kept.reduce((sum, share) => sum + share ** 2, 1);
      for (const [i, at] of window.indices.entries()) {
        cover[at] += weight;
        for (const [band, c] of window.coefficients.entries()) {
          removed[at] += weight * (1 - kept[band]) * c * atom(band, i);
        }
      }
    }
    const expected = Float64Array.from(plane.samples, (sample, i) => sample - removed[i] / cover[i]);
    windows.shrink(plane, thresholds, context, skipped);
    expect(worstDifference(plane.samples, expected)).toBeLessThan(1e-5);
  });

  it("give the Wiener prior's value by its formula, and its gradient", () => {
    const [pilot, plane, gains, floors] = [noisy(), noisy(), perBand(1).with(0, 0), perBand(0.05)];
    const pilots = windowsOf(pilot).map(energiesOf);
    const across = width - 3;
    let expected = 0;
    for (const [n, window] of windowsOf(plane).entries()) {
      // At the ends of a row the kernel takes its neighbours from elsewhere, so only the others are weighed here.
      if (window.x === 0 || window.x === across - 1) continue;
      const around = [n - 1, n + 1, window.y > 0 ? n - across : n, window.y + 4 < height ? n + across : n];
      for (const [band, c] of window.coefficients.entries()) {
        const smoothed = around.reduce((sum, m) => sum + 0.175 * pilots[m][band], 0.3 * pilots[n][band]);
        const energy = smoothed + context.parentShare * parentsOf(pilots[n], band);
        expected += (gains[band] / (energy + floors[band] / precisionOf(window))) * (c ** 2 / 32);
      }
    }
    const precisions = planeOf(width, height, (x, y) =>
      x === 1 || x === across ? 0 : context.precisions.samples[y * width + x],
    );
    const [weights, gradient] = [windows.allocateWeights(), new Plane(width, height)];
    windows.weigh(pilot, gains, floors, { ...context, precisions }, weights);
    // The weights are stored to 8 bits.
    expect(Math.abs(windows.penalty(plane, weights, gradient) / expected - 1)).toBeLessThan(0.008);
    const value = (x) => windows.penalty(x, weights, new Plane(width, height));
    expect(gradientError(value, plane, [...gradient.samples], 0.1)).toBeLessThan(1e-3);
  });

  it("give smoothed total variation by its formula, and its gradient", () => {
    const [plane, gradient] = [noisy(), new Plane(width, height)];
    const expected = plane.samples.reduce((sum, sample, i, all) => {
      const dx = (i + 1) % width === 0 ? 0 : all[i + 1] - sample;
      return sum + 0.7 * Math.hypot(dx, (all[i + width] ?? sample) - sample, 0.2);
    }, 0);
    expect(windows.totalVariation(plane, 0.7, 0.2, gradient)).toBeCloseTo(expected, 3);
    const value = (x) => windows.totalVariation(x, 0.7, 0.2, new Plane(width, height));
    expect(gradientError(value, plane, [...gradient.samples], 0.01)).toBeLessThan(5e-3);
  });
});
