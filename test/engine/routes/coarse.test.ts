import { expect, test } from "vitest";
import { binned } from "../../../src/engine/analysis/filters.js";
import { coarseRecipe, coreAndHaze, spreadOut } from "../../../src/engine/routes/stack/coarse.js";
import { cutOut } from "../../../src/engine/volume/volume.js";
import { Plane, scoped } from "../../../src/engine/wasm/memory.js";
import { planeOf, worstDifference } from "../../support/planes.js";
import { blob, total, volumeOf } from "../../support/volumes.js";

test("a coarse sample is the mean of four, and is missing if one is missing or clipped", () => {
  const samples = volumeOf([7, 3, 2], (x, y, z) => x + 10 * y + 100 * z);
  samples.data[1] = Number.NaN;
  const { data, ...size } = binned(samples, 2, 115);
  expect(size).toEqual({ width: 3, height: 1, depth: 2 });
  expect([...data]).toEqual([Number.NaN, 7.5, 9.5, 105.5, 107.5, Number.NaN]);
});

test("a coarse voxel holds the photons of four, under a PSF with the same light in each plane", () => {
  const psf = blob([13, 13, 3], [6, 6, 1], [1.5, 1.5, 1]);
  psf.data = psf.data.map((tap, _, taps) => tap / total(taps));
  const camera = { gain: 2, offset: 100, shift: 0.5, mean: 30 };
  const coarse = coarseRecipe({
    psf,
    camera,
    prior: { weight: 1, floor: 1, axialShare: 0.2 },
    lateralMargin: 8,
  });
  expect((160 - coarse.camera.offset) / coarse.camera.gain).toBe(4 * 30);
  const lightByPlane = ({ width, height, data }) =>
    [0, 1, 2].map((z) => total(data.subarray(z * width * height, (z + 1) * width * height)));
  expect(worstDifference(lightByPlane(coarse.psf), lightByPlane(psf))).toBeLessThan(1e-5);
});

test("a PSF is the sum of its core and its haze, and the peak is all core", () => {
  const psf = blob([41, 37, 15], [20, 18, 7], [9, 9, 4]);
  const { recipe, haze } = coreAndHaze({ psf, widths: [2, 2, 2], lateralMargin: 48, axialMargin: 12 });
  expect(recipe.psf).toMatchObject({ width: 27, height: 27, depth: 9 });
  const core = cutOut(recipe.psf, { from: [-7, -5, -3], to: [34, 32, 12] }).data;
  const both = core.map((tap, at) => tap + haze.data[at]);
  expect(worstDifference(both, psf.data)).toBeLessThan(1e-6);
  expect(haze.data[haze.data.length >> 1]).toBe(0);
});

test("spreading a ramp out gives the ramp that was binned, in the margin before the frame too", () =>
  scoped(() => {
    // The fine margin is not twice the coarse one, as FFT sizes come in steps.
    const unwrapped = (at, side, seen) => (at < (seen + side) / 2 ? at : at - side);
    const photons = (x, y) => 100 + x + 3 * y;
    const coarse = planeOf(
      16,
      16,
      (x, y) => 4 * photons(2 * unwrapped(x, 16, 8) + 0.5, 2 * unwrapped(y, 16, 8) + 0.5),
    );
    const fine = new Plane(28, 28);
    spreadOut([coarse], { width: 16, height: 16 }, [fine]);
    for (const [x, y] of [
      [0, 0],
      [7, 2],
      [15, 15],
      [18, 3],
      [-1, 4],
      [5, -4],
    ])
      expect(fine.samples[((y + 28) % 28) * 28 + ((x + 28) % 28)]).toBeCloseTo(photons(x, y), 3);
  }));
