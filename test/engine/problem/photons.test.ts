import { expect, test } from "vitest";
import { findCamera, sampleBlocks } from "../../../src/engine/analysis/camera.js";
import { volumeOperator } from "../../../src/engine/problem/operator/volume.js";
import { roughness } from "../../../src/engine/problem/prior/roughness.js";
import { misfitOf } from "../../../src/engine/problem/problem.js";
import { Photons } from "../../../src/engine/routes/photons.js";
import { cutOut } from "../../../src/engine/volume/volume.js";
import { Plane, scoped } from "../../../src/engine/wasm/memory.js";
import { record } from "../../../src/simulate/specimens.js";
import { dot, gradientError, planeOf, worstDifference } from "../../support/planes.js";
import { randomVolume, total, volumeOf } from "../../support/volumes.js";

const wrap = (at, side) => ((at % side) + side) % side;

/** By the definition. Past the first and last planes lie zeros. */
function convolved({ width, height, depth, data }, kernel) {
  return volumeOf([width, height, depth], (x, y, z) =>
    kernel.data.reduce((sum, tap, i) => {
      const column = wrap(x - (i % kernel.width) + (kernel.width >> 1), width);
      const row = wrap(y - (Math.floor(i / kernel.width) % kernel.height) + (kernel.height >> 1), height);
      const plane = z - Math.floor(i / (kernel.width * kernel.height)) + (kernel.depth >> 1);
      return sum + tap * (data[(plane * height + row) * width + column] ?? 0);
    }, 0),
  );
}

function stackOf({ width, height, depth, data }) {
  return planeOf(width, height * depth, (x, y) => data[y * width + x]);
}

test.each([8, 10, 12, 18, 30])("the 3-D FFT convolves and correlates, at a length of %d", (length) =>
  scoped(() => {
    const kernel = randomVolume([3, 4, 5], 1);
    const [x, y] = [2, 3].map((seed) => randomVolume([16, 8, 6], seed));
    const blur = volumeOperator(kernel, { width: 16, height: 8, depth: 6, margin: 0, length, reach: 2 });
    const through = (volume, way) => {
      const stack = stackOf(volume);
      blur[way](stack, stack);
      return stack.samples.slice();
    };
    const blurred = through(x, "apply");
    expect(worstDifference(blurred, convolved(x, kernel).data)).toBeLessThan(1e-4);
    expect(dot(through(y, "adjoint"), x.data) / dot(blurred, y.data)).toBeCloseTo(1, 5);
  }),
);

test("the misfit is the Poisson deviance of the samples that were observed", () =>
  scoped(() => {
    const psf = randomVolume([3, 3, 3], 4);
    const samples = randomVolume([11, 5, 4], 5);
    samples.data = samples.data.map((value) => 50 + 40 * value);
    samples.data[17] = Number.NaN;
    const camera = { gain: 2, offset: 50, shift: 0.5, ceiling: Infinity, mean: 1 };
    const fit = new Photons(samples, { psf, camera, lateralMargin: 2, axialMargin: 2 });
    const misfit = misfitOf(volumeOperator(psf, fit.domain), fit);
    const unknowns = randomVolume([fit.domain.width, fit.domain.height, fit.domain.depth], 6);
    const blurred = cutOut(convolved(unknowns, psf), { from: [0, 0, 2], to: [11, 5, 6] });
    const deviances = samples.data.map((sample, at) => {
      const [y, u] = [(sample - 50) / 2 + 0.5, blurred.data[at] + 0.5];
      return u - y - y * Math.log(u / y) || 0;
    });
    const [x, gradient, spare] = [stackOf(unknowns), fit.allocate(), fit.allocate()];
    expect(misfit(x, gradient) / total(deviances)).toBeCloseTo(1, 4);
    expect(gradientError((at) => misfit(at, spare), x, gradient.samples.slice(), 0.02)).toBeLessThan(0.01);
  }));

test("the roughness and its gradient are as defined, and it is convex", () =>
  scoped(() => {
    const penalty = roughness({ width: 8, height: 5, depth: 4 }, { weight: 3, floor: 0.1, axialShare: 0.3 });
    const gradient = new Plane(8, 20);
    const valueAt = (x) => {
      gradient.samples.fill(0);
      return penalty.evaluate(x, gradient);
    };
    const [a, b] = [7, 8].map((seed) => randomVolume([8, 5, 4], seed));
    const at = (x, y, z) => a.data[(Math.min(3, Math.max(0, z)) * 5 + wrap(y, 5)) * 8 + wrap(x, 8)];
    const terms = volumeOf([8, 5, 4], (x, y, z) => {
      const lateral = at(x - 1, y, z) + at(x + 1, y, z) + at(x, y - 1, z) + at(x, y + 1, z);
      const mean = 0.175 * lateral + 0.15 * (at(x, y, z - 1) + at(x, y, z + 1));
      return (3 * (at(x, y, z) - mean) ** 2) / (at(x, y, z) + mean + 0.1);
    });
    const x = stackOf(a);
    expect(valueAt(x) / total(terms.data)).toBeCloseTo(1, 5);
    const slope = gradient.samples.slice();
    expect(gradientError(valueAt, x, slope, 0.02)).toBeLessThan(0.01);
    const tangent = valueAt(x) + dot(slope, b.data) - dot(slope, a.data);
    expect(valueAt(stackOf(b))).toBeGreaterThan(tangent);
  }));

test.each([
  { gain: 0.5, offset: 100, readNoise: 1.4 },
  { gain: 7, offset: 1500, readNoise: 1.4 },
])("the gain and the offset of %o are found under haze", (sensor) => {
  const light = volumeOf([90, 90, 18], (x) => 40 + x * x * 0.1);
  const camera = findCamera(sampleBlocks({ planes: record(light, sensor), colour: 0 }), 0.9);
  expect(camera.gain / sensor.gain).toBeCloseTo(1, 1);
  expect(Math.abs(camera.offset - sensor.offset) / sensor.gain).toBeLessThan(8);
});

test("an empty background is the offset, however loud the read noise", () => {
  const light = volumeOf([90, 90, 18], (x) => (x < 80 ? 0 : 20 * (x - 80)));
  const planes = record(light, { gain: 1, offset: 400, readNoise: 10 });
  const camera = findCamera(sampleBlocks({ planes, colour: 0 }), 0.1);
  expect(Math.abs(camera.offset - 400)).toBeLessThan(8);
  expect(Math.sqrt(camera.shift) * camera.gain).toBeCloseTo(10, -0.4);
});

test.each([10, 100])("the gain is found from sparse spots of %d photons", (peak) => {
  const spot = (place, pitch) => Math.exp(-(((place % pitch) - pitch / 2) ** 2) / 4);
  const light = volumeOf([99, 99, 24], (x, y, z) => peak * spot(x, 17) * spot(y, 19) * spot(z, 11));
  const planes = record(light, { gain: 2, offset: 100, readNoise: 1.4 });
  expect(Math.abs(findCamera(sampleBlocks({ planes, colour: 0 }), 0.1).gain - 2)).toBeLessThan(0.3);
});
