import { expect, test } from "vitest";
import { diskPsf } from "../../src/engine/psf/models.js";
import { estimateBlur, restore } from "../../src/index.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { drawScene } from "../../src/simulate/scene.js";
import { dng } from "../io/samples.js";

const scene = drawScene(256, 256, { channels: 1 });
const soft = blurImage(scene, diskPsf(4), { noise: 0.005 });

test("finds the blur that restore would use", async () => {
  const { blur } = await estimateBlur(soft);
  expect(Number(/^disk:(.+)/.exec(blur.description)[1])).toBeCloseTo(4, 0);
  expect((await restore(soft)).blur).toEqual(blur);
});

test("reads a raw file's blur in light, as restore does", async () => {
  const raw = dng(256, 256, (x, y) => Array(3).fill(soft.data[y * 256 + x] / 400));
  const { blur, blurSize, confidence } = await restore(raw, { psf: "disk", iterations: 1, prior: "classic" });
  expect(await estimateBlur(raw, { family: "disk" })).toMatchObject({
    blur,
    blurSize,
    confidence,
    regions: [],
  });
});

test("keeps to the family that it is given", async () => {
  expect((await estimateBlur(soft, { family: "gaussian" })).blur.description).toMatch(/^gaussian:/);
  await expect(estimateBlur(soft, { family: "swirl" })).rejects.toMatchObject({ code: "INVALID_OPTION" });
});

test("says why it found none in a sharp picture", async () => {
  expect(await estimateBlur(scene)).toMatchObject({
    blur: null,
    blurSize: 0,
    notices: [expect.stringContaining("sharp")],
  });
});
