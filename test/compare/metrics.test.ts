import { describe, expect, test } from "vitest";
import { psnr, ssim } from "../../src/compare/metrics.js";

function pattern(Depth, channels, salt, level = (value) => value) {
  const [width, height] = [37, 29];
  const data = new Depth(width * height * channels).map((_, at) => {
    const [k, x, y] = [at % channels, Math.floor(at / channels) % width, Math.floor(at / channels / width)];
    return level(
      ((x * 3 + y * 2 + k * 40) % 200) + ((x * x * 7 + y * 13 + k * 5 + salt * x * y) % (11 + salt * 9)),
    );
  });
  return { data, width, height, channels };
}

describe("psnr and ssim", () => {
  // The figures are scikit-image 0.19.3's for the same patterns, with data_range and channel_axis given.
  test.each([
    ["grey", Uint8Array, 1, undefined, 23.522637553884238, 0.562733975228342],
    ["colour", Uint8Array, 3, undefined, 23.2842855563813, 0.5924213965288888],
    ["alpha", Uint8Array, 4, (v) => v + 1, 23.250487019197926, 0.6128702458013816],
    ["dim 16-bit", Uint16Array, 3, (v) => v * 31, 41.65571414632174, 0.962362085916742],
    ["signed float", Float32Array, 1, (v) => v * 20 - 300, 20.15275600778104, 0.5032235960139134],
  ])("agree with scikit-image on %s pictures", (_, Depth, channels, level, decibels, similarity) => {
    const [expected, actual] = [0, 3].map((salt) => pattern(Depth, channels, salt, level));
    expect(psnr(expected, actual)).toBeCloseTo(decibels, 9);
    expect(ssim(expected, actual)).toBeCloseTo(similarity, 9);
  });

  test("see one picture in its 8-bit and 16-bit forms", () => {
    const pictures = [pattern(Uint8Array, 3, 0), pattern(Uint16Array, 3, 0, (v) => v * 257)];
    expect(psnr(...pictures)).toBe(Infinity);
    expect(ssim(...pictures)).toBeCloseTo(1, 12);
  });

  test("read grey as colour, and do not count an alpha that is opaque throughout", () => {
    const grey = { data: Uint8Array.of(100), width: 1, height: 1, channels: 1 };
    const colour = { data: Uint8Array.of(100, 100, 151, 255), width: 1, height: 1, channels: 4 };
    expect(psnr(grey, colour)).toBeCloseTo(10 * Math.log10(3 * 25), 9);
  });

  test("leave out samples that are NaN or infinite in both pictures", () => {
    const [expected, actual] = [0, 3].map((salt) => pattern(Float32Array, 1, salt));
    const whole = { psnr: psnr(expected, actual), ssim: ssim(expected, actual) };
    for (const { data } of [expected, actual]) {
      data[500] = Number.NaN;
      data[40] = Infinity;
    }
    expect(psnr(expected, actual)).toBeCloseTo(whole.psnr, 1);
    expect(ssim(expected, actual)).toBeCloseTo(whole.ssim, 1);
  });

  test("count a NaN in one picture as an error of the whole range", () => {
    const expected = pattern(Float32Array, 1, 0);
    const actual = { ...expected, data: expected.data.with(500, Number.NaN) };
    expect(psnr(expected, actual)).toBeCloseTo(10 * Math.log10(37 * 29), 9);
  });

  test("take a picture smaller than the window as one window", () => {
    const row = (...values) => ({ data: Float32Array.from(values), width: 2, height: 1, channels: 1 });
    // Equal means, variances of 1/2 each and a covariance of −1/2.
    expect(ssim(row(0, 1), row(1, 0))).toBeCloseTo((-1 + 0.0009) / (1 + 0.0009), 12);
  });

  test("refuse pictures of different sizes", () => {
    const picture = pattern(Uint8Array, 1, 0);
    expect(() => psnr(picture, { ...picture, width: 29, height: 37 })).toThrow("37×29 and 29×37");
  });
});
