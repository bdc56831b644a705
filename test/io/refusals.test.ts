import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import sharp from "sharp";
import { expect, test } from "vitest";
import { RestoreError } from "../../src/checks/errors.js";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { drawScene } from "../../src/simulate/scene.js";
import { scratchFolder } from "../support/folders.js";
import { firstPage, noise, packed, png, pngChunk, sharpOf, tiff, tiffPage } from "./files.js";

const grey = (tags, samples = new Uint8Array(12)) => tiff([tiffPage(samples, 2, tags)]);
const latin1 = (text) => Buffer.from(text, "latin1");
const frames = sharp(noise(4, 8, 3).data, { raw: { width: 4, height: 8, channels: 3, pageHeight: 4 } });

test.each([
  ["empty.png", Buffer.alloc(0), "the file is empty"],
  [
    "words.png",
    latin1("hello"),
    "not a PNG, JPEG, TIFF, WebP, AVIF, HEIC, BMP, GIF, FITS, Netpbm or camera raw picture",
  ],
  ["burst.heic", latin1("\0\0\0\x18ftypmsf1\0\0\0\0msf1hevc"), "animation"],
  ["moving.gif", await frames.clone().gif().toBuffer(), "animation"],
  ["float.pfm", latin1("Pf\n1 1\n-1\n\0\0\0\0"), "float map (PFM) is not supported"],
  [
    "ink.pam",
    latin1("P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE CMYK\nENDHDR\nabcd"),
    "not grey or RGB",
  ],
  ["vast.pgm", latin1("P5 90000 90000 255\n"), "over the limit of 500"],
  ["sky.fits", latin1("SIMPLE  =    T"), "a header has no end"],
  ["drawing.png", latin1('<?xml version="1.0"?><svg width="1" height="1"/>'), "SVG is not supported"],
  ["camera.NEF", grey(), "LibRaw does not know"],
  ["dng.tif", grey({ 50706: Buffer.of(1, 4, 0, 0) }), "LibRaw does not know"],
  ["preview.tif", grey({ 254: 1, 330: 8 }), "LibRaw does not know"],
  ["mosaic.tif", grey({ 262: 32803 }), "LibRaw does not know"],
  ["clip.mov", latin1("\0\0\0\x14ftypqt  \0\0\0\0qt  "), "a video is not supported; docs/photographs.md"],
  ["clip.mkv", latin1("\x1a\x45\xdf\xa3"), "a video"],
  ["pointer.png", latin1("version https://git-lfs.github.com/spec/v1"), "Git LFS pointer"],
  ["moving.webp", await frames.webp().toBuffer(), "animation"],
  ["moving.png", png({ width: 1, rows: [[0]], chunks: [pngChunk("acTL", packed([2, 0], 32))] }), "animation"],
  ["lab.tif", grey({ 262: 8, 277: 3 }), "Lab colour"],
  ["inks.tif", grey({ 262: 5, 277: 6 }), "a CMYK TIFF with 6 channels"],
  ["zstd-inks.tif", grey({ 259: 50000, 262: 5, 277: 4 }), "a CMYK TIFF in ZSTD compression"],
  ["stains.tif", grey({ 259: 7, 277: 2 }), "2 separate channels in JPEG compression"],
  ["sparse.tif", grey({ 259: 7, 273: 0, 279: 0 }), "sparse tiles in JPEG compression"],
  ["lzma.tif", grey({ 259: 34925 }, new Float32Array(2)), "a TIFF in LZMA compression"],
  ["lerc.tif", grey({ 259: 34887 }), "a TIFF in LERC compression"],
  ["odd.tif", grey({ 259: 4711 }), "a TIFF in compression 4711"],
  ["bad-zstd.tif", grey({ 259: 50000 }), "damaged"],
  ["packed.stk", grey({ 259: 5, 33629: [0, 0] }), "compressed or tiled stack"],
  ["565.tif", grey({ 262: 2, 277: 3, 258: [5, 6, 5] }), "differ in depth"],
  ["complex.tif", grey({ 339: 6 }), "complex"],
  ["volume.tif", grey({ 32997: 3 }), "volume"],
  ["long-stack.tif", grey({ 270: "ImageJ=1.53\nimages=900\n" }), "some of its 900 planes are missing"],
  ["jpeg2000.tif", grey({ 259: 34712 }), "JPEG 2000 compression"],
  ["short.tif", grey({ 257: 7 }), "pixels are missing"],
  [
    "vast.png",
    png({ width: 90000, height: 90000, rows: [[0]] }),
    "90000×90000, 8100 megapixels) is over the limit of 500",
  ],
  [
    "vast.tif",
    tiff(Array(6).fill(tiffPage(new Uint8Array(1), 1, { 256: 10000, 257: 10000 }))),
    "6 pages, 600 megapixels",
  ],
  ["endless.tif", tiff(Array(10001).fill(tiffPage(new Uint8Array(1), 1))), "limit of 10000 pages"],
])("%s is refused by name and cause", async (name, bytes, cause) => {
  const path = join(scratchFolder(), name);
  writeFileSync(path, bytes);
  const refusal = readPicture(path);
  await expect(refusal).rejects.toThrow(RestoreError);
  await expect(refusal).rejects.toThrow(`${name}: `);
  await expect(refusal).rejects.toThrow(cause);
});

test("a missing file, a folder and a file past the size limit", async () => {
  const folder = scratchFolder();
  await expect(readPicture(join(folder, "absent.png"))).rejects.toThrow("absent.png: no such file");
  await expect(readPicture(folder)).rejects.toThrow("it is a folder");
  writeFileSync(join(folder, "huge.tif"), "II*\0");
  truncateSync(join(folder, "huge.tif"), 2 ** 31);
  await expect(readPicture(join(folder, "huge.tif"))).rejects.toThrow("limit of 2 GiB");
});

test("a header of 100 megapixels passes the limit", async () => {
  await expect(readPicture(png({ width: 10000, height: 10000, rows: [[0]] }))).rejects.toThrow(
    "cut off or damaged",
  );
});

test.each(["png", "jpeg", "tiff", "webp", "avif"])(
  "a cut-off %s is never taken for whole",
  async (format) => {
    const scene = drawScene(64, 64);
    const { data } = await encodePicture(format, format === "tiff" ? [scene, scene] : [scene]);
    for (const share of [0.01, 0.1, 0.3, 0.5, 0.52, 0.7, 0.9]) {
      await expect(readPicture(data.subarray(0, Math.ceil(share * data.length)))).rejects.toThrow(
        /^[^\n]*(cut off|not a PNG)[^\n]*$/,
      );
    }
  },
);

test("a JPEG with a hole is refused, but stray bytes between its segments are read past", async () => {
  const file = await sharpOf(drawScene(128, 128)).jpeg().toBuffer();
  await expect(readPicture(Buffer.concat([file.subarray(0, 1500), file.subarray(3000)]))).rejects.toThrow(
    "damaged",
  );
  const scan = file.indexOf(Buffer.of(0xff, 0xda));
  const picture = await readPicture(
    Buffer.concat([file.subarray(0, scan), Buffer.of(1, 2), file.subarray(scan)]),
  );
  expect(picture.pages[0]).toEqual(await firstPage(file));
  expect(picture.notices).toEqual([expect.stringContaining("extraneous bytes")]);
});

test("a TIFF with a changed byte gives whole pages or a plain refusal", async () => {
  const file = await sharpOf(noise(12, 9, 3))
    .withMetadata()
    .tiff({ compression: "lzw" })
    .toBuffer();
  const outcome = fc.asyncProperty(fc.nat(file.length - 1), fc.nat(255), async (at, byte) => {
    const changed = Buffer.from(file).fill(byte, at, at + 1);
    const picture = await readPicture(changed).catch((error) => {
      expect(error.message).toMatch(/damaged|not supported|limit|not a PNG/);
    });
    if (!picture) return;
    for (const { data, width, height, channels } of picture.pages)
      expect(data.length).toBe(width * height * channels);
    await encodePicture("tiff", picture.pages, picture);
  });
  await fc.assert(outcome, { seed: 1, numRuns: 500 });
});
