import { deflateSync } from "node:zlib";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { psnr } from "../../src/compare/metrics.js";
import { cropImage } from "../../src/engine/image.js";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { Directory } from "../../src/io/tiff/directory.js";
import { drawScene } from "../../src/simulate/scene.js";
import { firstPage, noise, png, pngChunk, rewritten, sharpOf, tiff, tiffPage } from "./files.js";

const FORMATS = ["png", "jpeg", "tiff", "webp", "avif"];
const XMP = '<x:xmpmeta xmlns:x="adobe:ns:meta/"><d tiff:Orientation="6">Café</d></x:xmpmeta>';
const scene = drawScene(48, 32);

function tagged(orientation = 1, format = "jpeg") {
  return sharpOf(scene)
    .withMetadata({ density: 300, orientation })
    .withIccProfile("p3")
    .withExifMerge({ IFD0: { Copyright: "Nobody at all" }, IFD2: { LensModel: "Fifty" } })
    .withXmp(XMP)
    .toFormat(format)
    .toBuffer();
}

describe.each(FORMATS)("from %s", (from) => {
  test.each(FORMATS)(
    "to %s: profile, EXIF, XMP and density are kept, and the samples are not converted",
    async (to) => {
      const source = (await rewritten(await tagged(), from)).data;
      const { data, notices } = await rewritten(source, to);
      const header = await sharp(data).metadata();
      expect(header.icc).toEqual((await sharp(await tagged()).metadata()).icc);
      expect(header.xmp.toString()).toContain("Café");
      if (to !== "webp" && to !== "avif") expect(header.density).toBe(300);
      const { pages, metadata } = await readPicture(data);
      expect(metadata[0].density).toEqual({
        x: expect.closeTo(300, 1),
        y: expect.closeTo(300, 1),
        unit: "inch",
      });
      const exif = new Directory(metadata[0].exif);
      expect([exif.text(33432), exif.child(34665).text(42036)]).toEqual([
        expect.stringContaining("Nobody at all"),
        "Fifty\0",
      ]);
      const lossless = to === "png" || to === "tiff";
      expect(psnr(await firstPage(source), pages[0])).toBeGreaterThanOrEqual(lossless ? Infinity : 34);
      expect(notices).toEqual([]);
    },
  );
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])("orientation %i is applied once", async (orientation) => {
  for (const format of ["jpeg", "png", "webp", "tiff", "avif"]) {
    const file = await tagged(orientation, format);
    const shown = (bytes) =>
      sharp(bytes, { autoOrient: true, ignoreIcc: true }).raw().toBuffer({ resolveWithObject: true });
    const { data } = await rewritten(file, "png");
    const [before, after] = [await shown(file), await shown(data)];
    expect([format, after.info.width, after.data.equals(before.data)]).toEqual([
      format,
      orientation > 4 ? 32 : 48,
      true,
    ]);
    expect((await sharp(data).metadata()).xmp.toString()).toContain('tiff:Orientation="1"');
  }
});

test("EXIF gives the cropped size", async () => {
  const { data } = await rewritten(await tagged(), "jpeg", (page) =>
    cropImage(page, { left: 1, top: 2, width: 10, height: 9 }),
  );
  const details = new Directory((await readPicture(data)).metadata[0].exif).child(34665);
  expect([details.number(40962), details.number(40963)]).toEqual([10, 9]);
});

test("the thumbnail of the old picture is removed", async () => {
  const thumbnail = Buffer.from("OLD THUMBNAIL!");
  const exif = tiff([
    { strips: [thumbnail], tags: { 271: "Maker" } },
    { strips: [Buffer.alloc(2)], tags: { 513: 8, 514: 14 } },
  ]);
  const { data } = await rewritten(png({ width: 1, rows: [[0]], chunks: [pngChunk("eXIf", exif)] }), "jpeg");
  expect([data.includes("Maker"), data.includes(thumbnail)]).toEqual([true, false]);
});

test("damaged EXIF does not cost the picture", async () => {
  const file = png({ width: 1, rows: [[255]], chunks: [pngChunk("eXIf", "II*\0\xff\xff\0\0")] });
  for (const format of FORMATS)
    expect((await firstPage((await rewritten(file, format)).data)).data[0]).toBeGreaterThan(250);
});

test("a profile too large for one JPEG segment is split", async () => {
  const icc = Buffer.concat([(await sharp(await tagged()).metadata()).icc, noise(400, 400, 1).data]);
  const { data } = await rewritten(
    tiff([tiffPage(new Uint8Array(3), 1, { 262: 2, 277: 3, 34675: icc })]),
    "jpeg",
  );
  expect((await sharp(data).metadata()).icc.equals(icc)).toBe(true);
});

test("JPEG captions and comments are kept", async () => {
  const plain = await sharpOf(scene).jpeg().toBuffer();
  const segments = Buffer.from(
    "\xff\xed\0\x1ePhotoshop 3.0\x008BIM\x04\x04\0\0\0\0\0\x02Hi\xff\xfe\0\x07hello",
    "latin1",
  );
  const { data } = await rewritten(
    Buffer.concat([plain.subarray(0, 2), segments, plain.subarray(2)]),
    "jpeg",
  );
  expect(data.includes(segments)).toBe(true);
});

test.each(["jpeg", "tiff"])("CMYK in %s becomes sRGB, with a notice", async (format) => {
  const colour = [180, 120, 90];
  const flat = sharp({ create: { width: 16, height: 16, channels: 3, background: `rgb(${colour})` } });
  const picture = await readPicture(
    await flat.withIccProfile("cmyk").toColourspace("cmyk").toFormat(format).toBuffer(),
  );
  expect(picture.notices).toEqual([expect.stringContaining("CMYK")]);
  for (const [channel, value] of colour.entries())
    expect(Math.abs(picture.pages[0].data[channel] - value)).toBeLessThan(12);
  const { data } = await encodePicture(format, picture.pages, picture, { unchanged: true });
  expect(await sharp(data).metadata()).toMatchObject({ space: "srgb", hasProfile: false });
});

test("HDR colour codes are kept in PNG, and their loss elsewhere is said", async () => {
  const codes = pngChunk("cICP", [9, 16, 0, 1]);
  const file = png({ width: 1, colourType: 2, rows: [[9, 9, 9]], chunks: [codes] });
  expect((await rewritten(file, "png")).data.includes(codes)).toBe(true);
  expect((await rewritten(file, "webp")).notices).toEqual([expect.stringContaining("CICP")]);
});

test("a PNG's colour codes outrank its profile", async () => {
  const p3 = (await sharp(await tagged()).metadata()).icc;
  const other = Buffer.from(p3).fill(7, 100, 110);
  const written = async (codes, format) => {
    const chunks = [
      pngChunk("cICP", [...codes, 0, 1]),
      pngChunk("iCCP", Buffer.concat([Buffer.from("a\0\0"), deflateSync(other)])),
    ];
    const { data, notices } = await rewritten(
      png({ width: 1, colourType: 2, rows: [[9, 9, 9]], chunks }),
      format,
    );
    const [{ icc, colourCodes }] = (await readPicture(data)).metadata;
    return [icc && Buffer.from(icc), colourCodes?.transfer, notices.length];
  };
  expect(await written([12, 13], "jpeg")).toEqual([p3, undefined, 0]);
  expect(await written([1, 13], "jpeg")).toEqual([undefined, undefined, 0]);
  expect(await written([9, 16], "jpeg")).toEqual([other, undefined, 1]);
  expect(await written([9, 16], "avif")).toEqual([undefined, 16, 0]);
  expect(await written([9, 16], "png")).toEqual([other, 16, 0]);
});
