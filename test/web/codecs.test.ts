// The page's codecs need no browser, so they are held against sharp's here.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import { psnr } from "../../src/compare/metrics.js";
import { provideAssets } from "../../src/engine/assets.js";
import { decodePicture } from "../../src/io/decode.js";
import { SHARP_CODECS } from "../../src/io/sharp-codecs.js";
import { formatOfBytes } from "../../src/io/signature.js";
import { drawScene } from "../../src/simulate/scene.js";
import { RARE_DECODERS } from "../../src/web/files/codecs/assets.js";
import { pageCodecs } from "../../src/web/files/codecs/codecs.js";
import { SITE, sharpOf } from "./support.js";

const asset = (name) => new Uint8Array(readFileSync(join(SITE, "assets", name)));
provideAssets(asset);

const scene = () => sharpOf(drawScene(61, 47));

function readInPage(file) {
  const rare = RARE_DECODERS[formatOfBytes(file)];
  return decodePicture(file, pageCodecs(rare && asset(rare)));
}

test.each([
  ["a JPEG", () => scene().jpeg()],
  ["a progressive grey JPEG", () => scene().toColourspace("b-w").jpeg({ progressive: true })],
  ["a lossy WebP with a profile", () => scene().withIccProfile("p3").webp()],
  ["a half-transparent WebP", () => scene().ensureAlpha(0.1).webp({ lossless: true })],
  ["a turned AVIF", () => scene().withMetadata({ orientation: 6 }).avif({ effort: 0 })],
  ["an interlaced GIF", () => scene().gif({ progressive: true })],
])("the page reads %s as the command does, and refuses half of it", async (_, make) => {
  const file = await make().toBuffer();
  expect(await readInPage(file)).toEqual(await decodePicture(file, SHARP_CODECS));
  await expect(readInPage(file.subarray(0, file.length >> 1))).rejects.toThrow("cut off or damaged");
});

test("the page keeps a deep AVIF's bits", async () => {
  const file = await scene().toColourspace("rgb16").avif({ effort: 0, bitdepth: 10 }).toBuffer();
  const [own, commanded] = [await readInPage(file), await decodePicture(file, SHARP_CODECS)];
  // Eight bits would give 59 dB.
  expect(psnr(commanded.pages[0], own.pages[0])).toBeGreaterThan(63);
});

test("the page refuses a JPEG that ends properly but lacks rows", async () => {
  const file = await scene().jpeg({ quality: 100 }).toBuffer();
  const short = Buffer.concat([file.subarray(0, file.length >> 1), file.subarray(-2)]);
  await expect(readInPage(short)).rejects.toThrow("premature end");
});

test.each([
  [1, 8],
  [3, 8],
  [4, 16],
])("sharp reads back the page's PNG of %d channels and %d bits", async (channels, depth) => {
  const Samples = depth === 8 ? Uint8Array : Uint16Array;
  const data = Samples.from({ length: 9 * 7 * channels }, (_, at) => at * at * 131);
  const image = { data, width: 9, height: 7, channels };
  const file = await pageCodecs().encoders.png(image);
  expect((await sharp(file).metadata()).channels).toBe(channels);
  expect((await decodePicture(file, SHARP_CODECS)).pages).toEqual([image]);
});
