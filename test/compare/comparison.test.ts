import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { comparePages } from "../../src/compare/comparison.js";
import { drawDifferences } from "../../src/compare/differences.js";
import { stretchedLevels, toEightBits } from "../../src/compare/display.js";
import { drawScene } from "../../src/simulate/scene.js";
import { flatImage, redPixels, withBlock } from "../support/marks.js";

const BLOCK = { left: 5, top: 7, width: 4, height: 3 };
const compare = (expected, actual, tolerance = {}) => comparePages([expected], [actual], tolerance);
const differing = (...args) => compare(...args).figures.differentPixels;

describe("differing pixels", () => {
  test("one level in one sample is found, at any depth and in any channel", () => {
    const pixels = fc.array(fc.integer({ min: 1, max: 254 }), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(fc.constantFrom(Uint8Array, Uint16Array), pixels, fc.nat(3), (Depth, pixel, channel) => {
        const expected = flatImage(Depth, 12, 12, pixel);
        const actual = withBlock(expected, BLOCK, (value, k) => value + Number(k === channel % pixel.length));
        expect(compare(expected, actual)).toMatchObject({
          same: false,
          bounds: BLOCK,
          figures: { differentPixels: 12 },
        });
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  test("the last bit of a tiny float is found", () => {
    const expected = flatImage(Float32Array, 12, 12, [-3e-20]);
    expect(
      differing(
        expected,
        withBlock(expected, BLOCK, (value) => value * (1 + 2 ** -23)),
      ),
    ).toBe(12);
  });

  test("the threshold works below one 8-bit level on deep pictures", () => {
    const expected = flatImage(Uint16Array, 12, 12, [25700, 25700, 25700]);
    const actual = withBlock(expected, BLOCK, (value) => value + 10);
    expect([9, 11].map((levels) => differing(expected, actual, { threshold: levels / 65535 }))).toEqual([
      12, 0,
    ]);
  });

  test("the threshold of a float picture is a share of its span", () => {
    const expected = withBlock(flatImage(Float32Array, 12, 12, [-500]), BLOCK, () => 1500);
    const actual = withBlock(expected, BLOCK, () => 1520);
    expect([0.009, 0.011].map((threshold) => differing(expected, actual, { threshold }))).toEqual([12, 0]);
  });

  test("the threshold lets a faint 8-bit change pass", () => {
    const expected = flatImage(Uint8Array, 12, 12, [120, 120, 120]);
    const actual = withBlock(expected, BLOCK, () => 130);
    expect([0.02, 0.1].map((threshold) => differing(expected, actual, { threshold }))).toEqual([12, 0]);
  });

  test("NaN equals NaN and nothing else", () => {
    const whole = flatImage(Float32Array, 12, 12, [2]);
    const holed = withBlock(whole, BLOCK, () => Number.NaN);
    const moved = withBlock(holed, { left: 0, top: 0, width: 1, height: 1 }, () => 3);
    expect([differing(holed, whole), differing(whole, holed), differing(holed, moved)]).toEqual([12, 12, 1]);
    expect(compare(whole, flatImage(Float32Array, 12, 12, [Number.NaN]), { minPsnr: 20 }).same).toBe(false);
  });

  test("colour under full transparency does not count", () => {
    const [expected, actual] = [0, 255].map((red) => flatImage(Uint8Array, 12, 12, [red, 0, 0, 0]));
    expect(compare(expected, actual).figures).toMatchObject({ differentPixels: 0, psnr: Infinity, ssim: 1 });
  });

  test("a change of alpha counts on a colour that matches pixelmatch's backdrop", () => {
    const [expected, actual] = [255, 100].map((alpha) => flatImage(Uint8Array, 12, 12, [48, 48, 48, alpha]));
    expect(differing(expected, actual)).toBe(144);
  });

  test.each([Uint8Array, Uint16Array])("are placed rightly across the strips of a large picture", (Depth) => {
    const expected = flatImage(Depth, 1000, 600, [90]);
    const tall = { left: 998, top: 200, width: 1, height: 399 };
    const actual = withBlock(expected, tall, () => 91);
    expect(compare(expected, actual)).toMatchObject({ bounds: tall, first: { x: 998, y: 200 } });
    expect(redPixels(drawDifferences(expected, actual, 0))).toEqual(
      Array.from({ length: 399 }, (_, y) => [998, 200 + y]),
    );
  });
});

describe("the verdict", () => {
  const expected = flatImage(Uint8Array, 100, 100, [100]);
  // 57 pixels are off by 51 levels: 10 log10(25 · 10000 / 57) = 36.42 dB.
  const actual = withBlock(expected, { left: 0, top: 0, width: 57, height: 1 }, () => 151);

  test.each([
    [{}, false],
    [{ maxDiff: 56 }, false],
    [{ maxDiff: 57 }, true],
    [{ maxDiff: "0.56%" }, false],
    [{ maxDiff: "0.57%" }, true],
    [{ minPsnr: 36.4 }, true],
    [{ minPsnr: 36.5 }, false],
    [{ minPsnr: 36.4, maxDiff: 0 }, false],
    [{ minPsnr: 36.5, threshold: 0.5 }, false],
  ])("under %j is %s", (tolerance, same) => {
    expect(compare(expected, actual, tolerance).same).toBe(same);
  });

  test("covers every page, and names the worst", () => {
    const comparison = comparePages([expected, expected, expected], [expected, actual, expected], {});
    expect(comparison).toMatchObject({
      same: false,
      page: 1,
      figures: { differentPixels: 57, totalPixels: 30000 },
    });
    expect(comparison.figures.psnr).toBeCloseTo(10 * Math.log10((25 * 30000) / 57), 9);
    expect(comparison.summary).toContain("page 2 of 3");
  });

  test("names another size or number of pages, whatever the tolerance", () => {
    const turned = { ...expected, width: 50, height: 200 };
    const lenient = { maxDiff: "100%" };
    expect(compare(expected, turned, lenient)).toMatchObject({
      same: false,
      summary: "the size is 50×200, not 100×100",
    });
    expect(comparePages([expected], [expected, expected], lenient).summary).toBe(
      "the number of pages is 2, not 1",
    );
  });
});

test("the diff of two sizes marks what they do not share", () => {
  const diff = drawDifferences(flatImage(Uint8Array, 3, 1, [9]), flatImage(Uint8Array, 2, 2, [9]), 0);
  expect(redPixels(diff).join(" ")).toBe("2,0 0,1 1,1 2,1");
});

test("only float and dim 16-bit pictures are stretched for the screen", () => {
  const bright = drawScene(40, 40, { depth: 16 });
  expect(stretchedLevels(bright)).toBeUndefined();
  const ramp = (data) => ({ data, width: data.length, height: 1, channels: 1 });
  for (const image of [ramp(Uint16Array.of(0, 200, 1000)), ramp(Float32Array.of(-2e-9, 0, 8e-9))]) {
    expect([...toEightBits(image, stretchedLevels(image)).data]).toEqual([0, 51, 255]);
  }
});
