import { expect, test } from "vitest";
import { gaussianPsf } from "../../../src/engine/psf/models.js";
import { restore } from "../../../src/index.js";
import { readPicture } from "../../../src/io/index.js";
import { blurImage } from "../../../src/simulate/blur-image.js";
import { drawScene } from "../../../src/simulate/scene.js";
import { tiff, tiffPage } from "../../io/files.js";
import { worstDifference } from "../../support/planes.js";
import { total } from "../../support/volumes.js";

const POINT = { width: 1, height: 1, data: [1] };
const CLIPPED = "values past the output's range of 0 to 65535 were clipped; --depth float keeps them";
const row = (data, channels = 1) => ({ data, width: data.length / channels, height: 1, channels });

test.each([false, true])(
  "a deeper result is the same picture before rounding, with linear %s",
  async (linear) => {
    const soft = blurImage(drawScene(48, 48), gaussianPsf(1), { noise: 0.005 });
    const options = { psf: "gaussian:1", quality: "fast", prior: "classic", linear };
    const [plain, deep, floats] = await Promise.all(
      [undefined, 16, "float"].map(async (depth) => (await restore(soft, { ...options, depth })).image.data),
    );
    const inRange = floats.map((value) => Math.min(255, Math.max(0, value)));
    expect(worstDifference(plain, inRange)).toBeLessThan(0.501);
    expect(
      worstDifference(
        deep,
        inRange.map((value) => 257 * value),
      ),
    ).toBeLessThan(0.51);
    expect(new Set(deep).size).toBeGreaterThan(1000);
  },
);

test.each([
  [row(Uint8Array.of(10, 51), 2), "float", Float32Array.of(10, 0.2), []],
  [
    row(Uint16Array.of(257, 65535)),
    8,
    Uint8Array.of(1, 255),
    ["its values are scaled to 8 bits: 65535 becomes 255"],
  ],
  [
    row(Float32Array.of(0, 1)),
    16,
    Uint16Array.of(0, 65535),
    ["its values are scaled to 16 bits: 1 becomes 65535"],
  ],
  [row(Float32Array.of(-3, 300.4, 1e5)), 16, Uint16Array.of(0, 300, 65535), [CLIPPED]],
])("no value changes in silence (%$)", async (image, depth, data, notices) => {
  const result = await restore(image, { psf: POINT, depth });
  expect([result.image.data, result.notices.slice(1)]).toEqual([data, notices]);
});

test("a signed TIFF is written as floats, not copied", async () => {
  const file = tiff([tiffPage(Int16Array.of(-5, 7), 2, { 339: 2 })]);
  const { pages, metadata } = await readPicture(
    await (await restore(file, { psf: POINT, depth: "float" })).toBuffer(),
  );
  expect([pages[0].data, metadata[0].storage.kind]).toEqual([Float32Array.of(-5, 7), "float"]);
});

const ridge = (height) => ({
  data: Uint16Array.from(
    { length: 1600 },
    (_, at) => 100 + height * Math.exp(-(((at % 40) - 20) ** 2) / 4.5),
  ),
  width: 40,
  height: 40,
  channels: 1,
});
const CLASSIC = { psf: "gaussian:1.4", prior: "classic" };

test("a measurement that outgrows 16 bits keeps its light as floats, on every page", async () => {
  const { pages, notices } = await restore([ridge(5000), ridge(50_000)], CLASSIC);
  expect(pages.map(({ image }) => image.data.constructor)).toEqual([Float32Array, Float32Array]);
  expect(total(pages[1].image.data) / total(ridge(50_000).data)).toBeCloseTo(1, 1);
  expect(notices).toEqual([]);
  expect((await restore(ridge(5000), CLASSIC)).image.data).toEqual(Uint16Array.from(pages[0].image.data));
});

test("a depth that is asked for clips it, and says so", async () => {
  const { image, notices } = await restore(ridge(50_000), { ...CLASSIC, depth: 16 });
  expect([image.data.constructor, notices]).toEqual([Uint16Array, [CLIPPED]]);
});

test("a 16-bit scan whose paper only rings past white stays 16-bit", async () => {
  const scene = drawScene(64, 64, { channels: 1 });
  const print = { ...scene, data: Uint16Array.from(scene.data, (level) => (level > 100 ? 65_000 : 4000)) };
  const { image } = await restore(blurImage(print, gaussianPsf(1.4), { noise: 0.001 }), CLASSIC);
  expect([image.data.constructor, image.data.includes(65535)]).toEqual([Uint16Array, true]);
});

test.each([0.4, 1e-17])("floats near %d keep one scale over their pages", async (unit) => {
  const series = [1, 2, 4].map((gain) => row(Float32Array.of(0, gain * unit)));
  const { pages } = await restore(series, { psf: POINT, depth: 16 });
  expect(pages.map(({ image }) => image.data[1])).toEqual([16384, 32768, 65535]);
});
