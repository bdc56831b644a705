import fc from "fast-check";
import { expect, it } from "vitest";
import { reducePsf, reductionFor } from "../../../src/engine/psf/reduction.js";
import { parseModel } from "../../../src/engine/psf/spec.js";
import { spreadOf } from "../../../src/engine/psf/taps.js";
import { degradationOf } from "../../../src/engine/routes/classic/effort.js";
import { fftCuts, layTiles, uncut } from "../../../src/engine/tiles/tiles.js";
import { regionOf } from "../../../src/engine/volume/volume.js";
import { fftSize } from "../../../src/engine/wasm/fft.js";

const psfOf = (model) => parseModel(model).psf;

it("covers a picture once with cores that have their context inside an FFT-sized frame", () => {
  const [side, reach] = [fc.integer({ min: 1, max: 6000 }), fc.integer({ min: 0, max: 200 })];
  fc.assert(
    fc.property(side, reach, reach, (width, across, context) => {
      let next = 0;
      for (const tile of layTiles([width, 1, 1], [fftCuts(width, across, context, 0), uncut(1), uncut(1)])) {
        const [frame, core] = [tile.frame, tile.core].map(regionOf);
        expect(core.left).toBe(next);
        next += core.width;
        expect(core.width).toBeGreaterThan(0);
        expect(fftSize(frame.width)).toBe(frame.width);
        expect(frame.left + across).toBeLessThanOrEqual(Math.max(0, core.left - context));
        expect(frame.left + frame.width - across).toBeGreaterThanOrEqual(Math.min(width, next + context));
      }
      expect(next).toBe(width);
    }),
    { seed: 1, numRuns: 300 },
  );
});

it.each([
  ["disk:4", 1],
  ["motion:80,30", 1],
  ["gaussian:2", 1],
  ["gaussian:4.5", 2],
  ["disk:27", 3],
  ["disk:200", 8],
])("solves %s at one in %i pixels", (model, factor) => {
  expect(reductionFor(psfOf(model))).toBe(factor);
});

it.each([2, 3, 4])("reduces a PSF by %i and keeps its light, its centre and its size", (factor) => {
  const full = psfOf("disk:20");
  const reduced = reducePsf(full, factor);
  expect(reduced.data.reduce((sum, tap) => sum + tap)).toBeCloseTo(1, 12);
  for (const [i, tap] of reduced.data.entries()) expect(tap).toBeCloseTo(reduced.data.at(-1 - i), 12);
  expect((factor * spreadOf(reduced)) / (20 / Math.SQRT2)).toBeCloseTo(1, 1);
});

it.each([
  ["disk:4", 0.01, "ringing"],
  ["motion:15,67", 0.01, "ringing"],
  ["gaussian:3,1,20", 0.001, "soft"],
  ["moffat:3,2.5", 0.005, "soft"],
  ["gaussian:2", 0.05, "grainy"],
  ["disk:4", 0.1, "grainy"],
])("calls %s under noise of %f %s", (model, sigma, degradation) => {
  expect(degradationOf(psfOf(model), { sigmas: [sigma], isRough: false })).toBe(degradation);
});
