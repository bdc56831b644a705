import { expect, test } from "vitest";
import { diskPsf } from "../../src/engine/psf/models.js";
import { normalisedPsf } from "../../src/engine/psf/psf.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { drawScene } from "../../src/simulate/scene.js";
import { convolveDirectly, uniform, worstDifference } from "../support/planes.js";

const flat = (data, width, channels = 1) => ({
  data,
  width,
  height: data.length / width / channels,
  channels,
});

test.each([
  [23, 17, 5, 3],
  [23, 17, 4, 6],
  [3, 4, 7, 7],
  [900, 11, 6, 3],
  [7, 900, 1, 5],
])(
  "a %i×%i picture under a lopsided %i×%i PSF is the convolution of its mirrored self",
  (width, height, across, down) => {
    const random = uniform(1);
    const psf = normalisedPsf(across, down, Float64Array.from({ length: across * down }, random));
    const image = flat(
      Float32Array.from({ length: width * height }, () => 200 * random() - 100),
      width,
    );
    const fold = (index, size) => Math.min(index, 2 * size - 1 - index);
    const mirrored = Float64Array.from(
      { length: 4 * width * height },
      (_, at) =>
        image.data[fold(Math.floor(at / (2 * width)), height) * width + fold(at % (2 * width), width)],
    );
    const expected = convolveDirectly(mirrored, 2 * width, 2 * height, psf).filter(
      (_, at) => at % (2 * width) < width && at < 2 * width * height,
    );
    expect(worstDifference(blurImage(image, psf).data, expected)).toBeLessThan(1e-4);
  },
);

test("noise has the sigma asked for, and follows the seed", () => {
  const grey = flat(new Uint16Array(200 * 200).fill(30000), 200);
  const [first, again, other] = [7, 7, 8].map(
    (seed) => blurImage(grey, diskPsf(2), { noise: 0.01, seed }).data,
  );
  const moment = (power) =>
    first.reduce((sum, value) => sum + ((value - 30000) / 655.35) ** power, 0) / first.length;
  expect([moment(1), moment(2), moment(4) / 3]).toEqual([0, 1, 1].map((value) => expect.closeTo(value, 1)));
  expect(worstDifference(first, again)).toBe(0);
  expect(worstDifference(first, other)).toBeGreaterThan(655);
});

test("noise saturates at black and white", () => {
  const { data } = blurImage(flat(new Uint8Array(400).fill(255), 20), diskPsf(1), { noise: 0.02 });
  expect([Math.min(...data) > 230, Math.max(...data)]).toEqual([true, 255]);
});

test("transparent and NaN pixels give no light, and stay", () => {
  const hidden = flat(Uint8Array.of(90, 255, 90, 7, 255, 0, 90, 255), 4, 2);
  expect(blurImage(hidden, diskPsf(2))).toEqual(hidden);
  const holed = blurImage(flat(Float32Array.of(-5, Number.NaN, -5), 3), diskPsf(2));
  expect([...holed.data]).toEqual([expect.closeTo(-5, 4), Number.NaN, expect.closeTo(-5, 4)]);
});

test("a scene follows its seed, has contrast, and clips nowhere", () => {
  const { data } = drawScene(90, 70, { channels: 1, depth: 16, seed: 3 });
  expect(drawScene(90, 70, { channels: 1, depth: 16, seed: 3 }).data).toEqual(data);
  expect(drawScene(90, 70, { channels: 1, depth: 16, seed: 4 }).data).not.toEqual(data);
  const [darkest, lightest] = [Math.min(...data), Math.max(...data)];
  expect([darkest > 0, lightest - darkest > 30000, lightest < 65535]).toEqual([true, true, true]);
});
