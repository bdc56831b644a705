import sharp from "sharp";
import { expect, test } from "vitest";
import { showsCompression } from "../../../src/engine/analysis/compression.js";
import { parseModel } from "../../../src/engine/psf/spec.js";
import { restore } from "../../../src/index.js";
import { blurImage } from "../../../src/simulate/blur-image.js";
import { drawScene } from "../../../src/simulate/scene.js";

const blurredWith = (noise) =>
  blurImage(drawScene(320, 240, { seed: 2 }), parseModel("disk:3").psf, { noise });

test.each([
  [70, 0.004],
  [99, 0.02],
])("a JPEG of quality %i with noise %f is told from its source", async (quality, noise) => {
  const source = blurredWith(noise);
  const file = await sharp(source.data, { raw: source }).jpeg({ quality }).toBuffer();
  expect(showsCompression(source)).toBe(false);
  expect(showsCompression({ ...source, data: new Uint8Array(await sharp(file).raw().toBuffer()) })).toBe(
    true,
  );
});

test("a lone dot is no camera's picture, and comes back whole", async () => {
  const psf = { width: 3, height: 3, data: [0, 0.5, 0, 0, 0.25, 0.125, 0, 0, 0.125] };
  const data = new Uint8Array(47 * 41);
  for (const [at, tap] of psf.data.entries())
    data[(19 + Math.floor(at / 3)) * 47 + 24 + (at % 3)] = 240 * tap;
  const result = await restore({ data, width: 47, height: 41, channels: 1 }, { psf });
  expect(result).toMatchObject({ linear: false, prior: "classic" });
  expect(result.image.data[20 * 47 + 25]).toBeGreaterThan(220);
});

test("a pattern with a period of 8 pixels one way is no JPEG's grid", () => {
  const { data, ...size } = blurredWith(0.004);
  const banded = data.map((value, at) => Math.min(255, value + (Math.floor(at / size.channels / 8) % 2) * 2));
  expect(showsCompression({ ...size, data: banded })).toBe(false);
});
