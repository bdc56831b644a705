import { join } from "node:path";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { Budget } from "../../src/io/budget.js";
import { describeHeif } from "../../src/io/heif/picture.js";
import {
  checkWritableAs,
  defaultExtension,
  defaultFormat,
  encodePicture,
  readPicture,
} from "../../src/io/index.js";
import { orientImage } from "../../src/io/samples/orient.js";
import { Directory } from "../../src/io/tiff/directory.js";
import { scratchFolder } from "../support/folders.js";
import {
  cropped,
  firstPage,
  fixture,
  noise,
  packed,
  rewritten,
  sharpOf,
  tiff,
  tiffPage,
  words,
} from "./files.js";
import { box } from "./samples.js";

const inEightBits = (data) =>
  [...data].map((value) => Math.round(data.BYTES_PER_ELEMENT > 1 ? value / 257 : value));

describe("AVIF and HEIC", () => {
  test.each(["narrow-grey.avif", "narrow-grey-10.avif", "narrow-grey.heic"])(
    "%s is stretched to the whole scale",
    async (name) => {
      const { data } = await firstPage(fixture(name));
      expect(inEightBits(data.filter((_, at) => at === 0 || at === data.length - 1))).toEqual([40, 200]);
    },
  );

  test("premultiplied colours are divided by their alpha", async () => {
    const { data } = await firstPage(fixture("premultiplied.avif"));
    for (const [at, value] of [132, 60, 200, 127].entries())
      expect(Math.abs(data[at] - value)).toBeLessThan(2);
  });

  test("an AVIF keeps its colour space, and its samples", async () => {
    const { data, notices } = await rewritten(fixture("hdr.avif"), "avif");
    expect([data.includes(box("colr", "nclx\0\x0c\0\x10\0\x06\x80")), notices]).toEqual([true, []]);
    const [before, after] = await Promise.all(
      [fixture("hdr.avif"), data].map((file) => sharp(file).raw().toBuffer()),
    );
    expect(Math.max(...after.map((value, at) => Math.abs(value - before[at])))).toBeLessThan(24);
    expect((await readPicture(data)).metadata[0].colourCodes).toEqual({ primaries: 12, transfer: 16 });
  });

  test("the colour codes are the main picture's, and not its thumbnail's", () => {
    const zero = "\0\0\0\0";
    const codes = (...values) => box("colr", "nclx", packed([...values, 6], 16), "\x80");
    const items = [1, 2].map((id) => box("infe", "\x02\0\0\0", packed([id, 0], 16), "av01\0"));
    const properties = box("ipco", codes(1, 13), codes(9, 16), box("ispe", packed([0, 8, 8], 32)));
    const uses = box("ipma", packed([0, 2], 32), Buffer.of(0, 1, 2, 1, 3, 0, 2, 2, 2, 3));
    const lists = [
      box("iinf", zero, "\0\x02", ...items),
      box("iloc", zero, zero),
      box("pitm", zero, "\0\x02"),
    ];
    const { metadata } = describeHeif(
      box("meta", zero, ...lists, box("iprp", properties, uses)),
      new Budget(0),
    );
    expect(metadata.colourCodes).toEqual({ primaries: 9, transfer: 16 });
  });

  test.each([1, 2, 3, 4, 5, 6, 7, 8])(
    "a decoder is told the turn %i as libheif makes it",
    async (orientation) => {
      const stored = noise(16, 8, 3);
      const file = await sharpOf(stored)
        .withMetadata({ orientation })
        .avif({ lossless: true, effort: 0 })
        .toBuffer();
      const { stated } = describeHeif(file, new Budget(0));
      expect(orientImage(stored, stated.orientation)).toEqual(await firstPage(file));
    },
  );
});

test("a GIF that lacks rows is refused", async () => {
  const file = await sharpOf(noise(200, 100, 3))
    .gif({ effort: 1 })
    .toBuffer();
  expect((await firstPage(file)).height).toBe(100);
  const taller = Buffer.from(file);
  for (const at of [8, file.indexOf(words(16, 0, 0, 200, 100)) + 6]) taller.writeUInt16LE(101, at);
  await expect(readPicture(taller)).rejects.toThrow("pixels are missing");
});

test.each([
  [24, 0, [], [3, 2, 1, 0]],
  [1, 0, [0x090909, 0x010203], [0x80, 0, 0, 0]],
  [32, 3, [0xff, 0xff00, 0xff0000], [1, 2, 3, 0]],
])("a DIB of %i bits needs no file header", async (bits, compression, table, pixel) => {
  const header = [words(32, 40, 1, 1), words(16, 1, bits), words(32, compression, 0, 0, 0, 0, 0, ...table)];
  expect([...(await firstPage(Buffer.concat([...header, Buffer.from(pixel)]))).data]).toEqual([1, 2, 3]);
});

test("a TIFF's mask is alpha, and is written as a mask again", async () => {
  const mask = {
    strips: [Buffer.of(0b1010_0000, 0b0110_0000)],
    tags: { 254: 4, 256: 3, 257: 2, 258: 1, 262: 4 },
  };
  const file = tiff([tiffPage(Uint8Array.of(1, 2, 3, 4, 5, 6), 3), mask]);
  expect([...(await firstPage(file)).data]).toEqual([1, 255, 2, 0, 3, 255, 4, 0, 5, 255, 6, 255]);
  const { data, notices } = await cropped(file, "tiff", { left: 1, top: 0, width: 2, height: 1 });
  const page = new Directory(data);
  expect([page.number(277), [254, 258, 262].map((tag) => page.next().number(tag)), notices]).toEqual([
    1,
    [4, 1, 4],
    [],
  ]);
  expect([...(await firstPage(data)).data]).toEqual([2, 0, 3, 255]);
});

test("exact reading rounds nothing", async () => {
  const values = [2 ** 31 + 1, 2 ** 31 + 2];
  const { pages } = await readPicture(tiff([tiffPage(Uint32Array.from(values), 2, { 274: 2 })]), "a", {
    exact: true,
  });
  expect([...pages[0].data]).toEqual(values.reverse());
});

test.each([
  ["one.pgm", "P5 2 1 255\nP5", ".png"],
  ["three.pgm", "P5 2 1 255\nab".repeat(3), ".tif"],
  ["text.pgm", "P2 1 1 9 # P2 \n7\n", ".png"],
  ["texts.pbm", "P1 2 1 01\nP1 1 1 1", ".tif"],
  ["plain.HEIC", fixture("turned.heic"), ".jpg"],
  ["deep.heic", fixture("deep-alpha.heic"), ".png"],
  ["pages.jpg", fixture("zstd.tif"), ".tif"],
  ["own.TIFF", fixture("zstd.tif"), ".TIFF"],
])("the default output of %s holds all of it", async (name, content, extension) => {
  const path = join(scratchFolder({ [name]: content }), name);
  const format = { ".png": "png", ".jpg": "jpeg" }[extension] ?? "tiff";
  expect([defaultExtension(path), defaultFormat(await readPicture(path))]).toEqual([extension, format]);
});

test("a format's size limit is known before the work, and a crop may meet it", () => {
  const picture = { pages: [{ width: 16384, height: 1 }], metadata: [] };
  expect(() => checkWritableAs("webp", picture)).toThrow("WebP's limit of 16383");
  expect(() => checkWritableAs("webp", picture, { width: 16383, height: 1 })).not.toThrow();
});

test.each(["jpeg", "webp", "avif"])(
  "a lower quality makes a smaller %s, even of a sharp picture",
  async (format) => {
    const picture = await readPicture((await encodePicture(format, [noise(48, 48, 3)])).data);
    const { data } = await encodePicture(format, picture.pages, picture, { unchanged: true, quality: 40 });
    expect(data.length).toBeLessThan(0.6 * picture.original.length);
  },
);

test("floats in a picture's own levels are not stretched to fill a PNG", async () => {
  const picture = await readPicture(tiff([tiffPage(Uint16Array.of(1000, 2000, 3000), 3)]));
  const floats = { ...picture.pages[0], data: Float32Array.of(900.4, 2000, 70000) };
  const { data, notices } = await encodePicture("png", [floats], picture, { depth: "float" });
  expect([[...(await firstPage(data)).data], notices]).toEqual([
    [900, 2000, 65535],
    [expect.stringContaining("cannot hold floats")],
  ]);
});
