import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { changedAreas } from "../../src/compare/changed-areas.js";
import { compareSides } from "../../src/compare/comparison.js";
import { stretchedLevels, toEightBits } from "../../src/compare/display.js";
import { drawDifferences } from "../../src/compare/draw-differences.js";
import { cropImage } from "../../src/engine/image.js";
import { drawScene } from "../../src/simulate/scene.js";
import { flatImage, redPixels, withBlock } from "../support/marks.js";

const BLOCK = { left: 5, top: 7, width: 4, height: 3 };
const comparePages = (expected, actual, tolerance) =>
  compareSides({ pages: expected }, { pages: actual }, tolerance);
const compare = (expected, actual, tolerance = {}) => comparePages([expected], [actual], tolerance);
const differing = async (...args) => (await compare(...args)).figures.differentPixels;
const differingUnder = (expected, actual, thresholds) =>
  Promise.all(thresholds.map((threshold) => differing(expected, actual, { threshold })));

describe("differing pixels", () => {
  test("one level in one sample is found, at any depth and in any channel", async () => {
    const pixels = fc.array(fc.integer({ min: 1, max: 254 }), { minLength: 1, maxLength: 4 });
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(Uint8Array, Uint16Array),
        pixels,
        fc.nat(3),
        async (Depth, pixel, channel) => {
          const expected = flatImage(Depth, 12, 12, pixel);
          const actual = withBlock(
            expected,
            BLOCK,
            (value, k) => value + Number(k === channel % pixel.length),
          );
          const { same, figures, differences } = await compare(expected, actual);
          expect([same, figures.differentPixels, changedAreas(differences)]).toEqual([false, 12, [BLOCK]]);
        },
      ),
      { seed: 1, numRuns: 1000 },
    );
  });

  test("the last bit of a tiny float is found", async () => {
    const expected = flatImage(Float32Array, 12, 12, [-3e-20]);
    expect(
      await differing(
        expected,
        withBlock(expected, BLOCK, (value) => value * (1 + 2 ** -23)),
      ),
    ).toBe(12);
  });

  test("the threshold works below one 8-bit level on deep pictures", async () => {
    const expected = flatImage(Uint16Array, 12, 12, [25700, 25700, 25700]);
    const actual = withBlock(expected, BLOCK, (value) => value + 10);
    expect(await differingUnder(expected, actual, [9 / 65535, 11 / 65535])).toEqual([12, 0]);
  });

  test("the threshold of a float picture is a share of its span", async () => {
    const expected = withBlock(flatImage(Float32Array, 12, 12, [-500]), BLOCK, () => 1500);
    const actual = withBlock(expected, BLOCK, () => 1520);
    expect(await differingUnder(expected, actual, [0.009, 0.011])).toEqual([12, 0]);
  });

  test("the threshold lets a faint 8-bit change pass", async () => {
    const expected = flatImage(Uint8Array, 12, 12, [120, 120, 120]);
    const actual = withBlock(expected, BLOCK, () => 130);
    expect(await differingUnder(expected, actual, [0.02, 0.1])).toEqual([12, 0]);
  });

  test.each([
    [[0, 0, 0], [255, 255, 255], 1],
    [[0, 0, 0], [51, 51, 51], 0.2],
    [[204, 204, 204], [255, 255, 255], 0.2],
    [[10, 200, 0], [20, 190, 102], 0.4],
  ])("from %j to %j is a move of %f, at either depth", async (from, to, move) => {
    for (const [Depth, scale] of [
      [Uint8Array, 1],
      [Uint16Array, 257],
    ]) {
      const [expected, actual] = [from, to].map((pixel) =>
        flatImage(
          Depth,
          2,
          2,
          pixel.map((level) => level * scale),
        ),
      );
      expect(await differingUnder(expected, actual, [move - 1e-6, move])).toEqual([4, 0]);
    }
  });

  test.each([0.7, 4e9, 1e-200, 1e300])("the last bit of the double %f is found", async (value) => {
    const expected = withBlock(flatImage(Float64Array, 12, 12, [-value / 3]), BLOCK, () => value);
    const actual = withBlock(expected, BLOCK, () => value * (1 + 2 ** -52));
    expect(await compare(expected, actual)).toMatchObject({ same: false, figures: { differentPixels: 12 } });
  });

  test("NaN equals NaN and nothing else", async () => {
    const whole = flatImage(Float32Array, 12, 12, [2]);
    const holed = withBlock(whole, BLOCK, () => Number.NaN);
    const moved = withBlock(holed, { left: 0, top: 0, width: 1, height: 1 }, () => 3);
    expect(
      await Promise.all([differing(holed, whole), differing(whole, holed), differing(holed, moved)]),
    ).toEqual([12, 12, 1]);
    expect((await compare(whole, flatImage(Float32Array, 12, 12, [Number.NaN]), { minPsnr: 20 })).same).toBe(
      false,
    );
  });

  test("colour under full transparency does not count", async () => {
    const [expected, actual] = [0, 255].map((red) => flatImage(Uint8Array, 12, 12, [red, 0, 0, 0]));
    expect((await compare(expected, actual)).figures).toMatchObject({
      differentPixels: 0,
      psnr: Infinity,
      ssim: 1,
    });
  });

  test("a change of alpha counts though the colour is the same", async () => {
    const [expected, actual] = [255, 100].map((alpha) => flatImage(Uint8Array, 12, 12, [48, 48, 48, alpha]));
    expect(await differing(expected, actual)).toBe(144);
  });

  test.each([Uint8Array, Uint16Array])("are placed rightly in a large picture", async (Depth) => {
    const expected = flatImage(Depth, 1000, 600, [90]);
    const tall = { left: 998, top: 200, width: 1, height: 399 };
    const actual = withBlock(expected, tall, () => 91);
    expect(changedAreas((await compare(expected, actual)).differences)).toEqual([tall]);
    expect(redPixels(await drawDifferences(expected, actual, {}))).toEqual(
      Array.from({ length: 399 }, (_, y) => [998, 200 + y]),
    );
  });
});

describe("an ignored region", () => {
  const scene = drawScene(40, 30);
  const changed = withBlock(scene, BLOCK, (value) => value ^ 128);

  test("hides what it covers, and nothing beside it", async () => {
    const regions = [
      BLOCK,
      { ...BLOCK, width: 3 },
      { ...BLOCK, top: 8, height: 500 },
      { ...BLOCK, left: 45 },
    ];
    expect(
      await Promise.all(regions.map((region) => differing(scene, changed, { ignore: [region] }))),
    ).toEqual([0, 3, 4, 12]);
  });

  test("gives the figures of the picture without it", async () => {
    const more = withBlock(changed, { left: 18, top: 0, width: 9, height: 20 }, (value) => value ^ 9);
    const rest = (image) => cropImage(image, { left: 20, top: 0, width: 20, height: 30 });
    const ignore = [
      { left: 0, top: 0, width: 15, height: 30 },
      { left: 10, top: 0, width: 10, height: 99 },
    ];
    const [{ figures }, cropped] = await Promise.all([
      compare(scene, more, { ignore }),
      compare(rest(scene), rest(more)),
    ]);
    expect(figures).toMatchObject({ differentPixels: 140, totalPixels: 600 });
    for (const name of ["psnr", "ssim"]) expect(figures[name]).toBeCloseTo(cropped.figures[name], 12);
  });
});

test.each([Uint8Array, Uint16Array])(
  "the allowance for anti-aliasing excuses a soft edge, and no spot or new colour",
  async (Depth) => {
    const scale = Depth === Uint8Array ? 1 : 257;
    const paint = (image, region, level) => withBlock(image, region, () => level * scale);
    // Tall enough to be looked at in several strips.
    const column = (left, width) => ({ left, top: 0, width, height: 600 });
    const edge = (level) =>
      paint(paint(flatImage(Depth, 1000, 600, [0]), column(500, 500), 255), column(500, 1), level);
    const [expected, actual] = [edge(100), edge(160)];
    const allowing = { allowAntialiasing: true };
    expect(await differing(expected, actual)).toBe(600);
    expect(await compare(expected, actual, allowing)).toMatchObject({ same: true, isExact: false });
    const spotted = paint(paint(actual, { left: 9, top: 263, width: 1, height: 1 }, 200), BLOCK, 3);
    expect(await differing(expected, spotted, allowing)).toBe(13);
  },
);

describe("changed areas", () => {
  const blank = flatImage(Uint8Array, 400, 300, [0]);
  const areasOf = async (regions, tolerance) =>
    changedAreas(
      (
        await compare(
          blank,
          regions.reduce((image, region) => withBlock(image, region, () => 9), blank),
          tolerance,
        )
      ).differences,
    );
  const dot = (left, top) => ({ left, top, width: 1, height: 1 });

  test("are one for each group of changes, in reading order", async () => {
    expect(await areasOf([dot(0, 113), dot(399, 100), dot(200, 20), dot(208, 25)])).toEqual([
      { left: 200, top: 20, width: 9, height: 6 },
      dot(399, 100),
      dot(0, 113),
    ]);
  });

  test("are the tolerated ones, where nothing else differs", async () => {
    expect(await areasOf([BLOCK], { threshold: 0.5 })).toEqual([BLOCK]);
  });

  test("stay few, and hold every change", async () => {
    const dots = {
      ...blank,
      data: blank.data.map((_, at) => Number(at % 25 === 0 && Math.floor(at / 400) % 25 === 0)),
    };
    const areas = changedAreas((await compare(blank, dots)).differences);
    expect(areas.length).toBeLessThanOrEqual(100);
    expect(await differing(blank, dots, { ignore: areas })).toBe(0);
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
  ])("under %j is %s", async (tolerance, same) => {
    expect((await compare(expected, actual, tolerance)).same).toBe(same);
  });

  test("covers every page, and names the worst", async () => {
    const comparison = await comparePages([expected, expected, expected], [expected, actual, expected], {});
    expect(comparison).toMatchObject({
      same: false,
      page: 1,
      figures: { differentPixels: 57, totalPixels: 30000 },
    });
    expect(comparison.figures.psnr).toBeCloseTo(10 * Math.log10((25 * 30000) / 57), 9);
    expect(comparison.summary).toContain("page 2 of 3");
  });

  test("names another size or number of pages, whatever the tolerance", async () => {
    const turned = { ...expected, width: 50, height: 200 };
    const lenient = { maxDiff: "100%" };
    expect(await compare(expected, turned, lenient)).toMatchObject({
      same: false,
      summary: "the size is 50×200, not 100×100",
    });
    expect((await comparePages([expected], [expected, expected], lenient)).summary).toBe(
      "the number of pages is 2, not 1",
    );
  });
});

test("the diff of two sizes marks what they do not share", async () => {
  const diff = await drawDifferences(flatImage(Uint8Array, 3, 1, [9]), flatImage(Uint8Array, 2, 2, [9]), {});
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
