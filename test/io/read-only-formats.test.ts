import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { restore } from "../../src/index.js";
import { readPicture } from "../../src/io/index.js";
import { Directory } from "../../src/io/tiff/directory.js";
import { runCommand } from "../support/command.js";
import { filesUnder, scratchFolder } from "../support/folders.js";
import { firstPage, fixture, packed, rewritten, sharpOf, words } from "./files.js";

const latin1 = (text) => Buffer.from(text, "latin1");
const [RED, GREEN, BLUE, WHITE] = ["100", "010", "001", "111"];

/** The colour of each quarter, as whether red, green and blue are on. */
function quartersOf({ data, width, height, channels }) {
  const half = 2 ** (8 * data.BYTES_PER_ELEMENT - 1);
  return [0, 1, 2, 3].map((quarter) => {
    const at =
      (((quarter >> 1) * 2 + 1) * (height / 4) * width + ((quarter & 1) * 2 + 1) * (width / 4)) * channels;
    return [0, 1, 2].map((colour) => Number(data[at + colour] > half)).join("");
  });
}

/** Gives a HEIC the quarter turn clockwise that its EXIF claims, in place of a property that decoders can do without. */
function withQuarterTurn(heic) {
  const file = Buffer.from(heic);
  file.write("irot\x03", file.indexOf("pixi"), "latin1");
  return file;
}

/** Phones store a grid of tiles. This one has the picture of a fixture twice, side by side. */
function tiledHeic() {
  const source = fixture("turned.heic");
  const bytes = (part) => (typeof part === "string" ? latin1(part) : part);
  const box = (type, ...parts) => {
    const body = Buffer.concat([type, ...parts].map(bytes));
    return Buffer.concat([packed([body.length + 4], 32), body]);
  };
  const copied = (type) => {
    const at = source.indexOf(type) - 4;
    return source.subarray(at, at + source.readUInt32BE(at));
  };
  const [shorts, longs] = [16, 32].map(
    (bits) =>
      (...values) =>
        packed(values, bits),
  );
  // The fixture's pixels are the first unit of its data, which starts with its length.
  const start = source.indexOf("mdat") + 4;
  const tile = source.subarray(start, start + 4 + source.readUInt32BE(start));
  const items = [Buffer.concat([Buffer.of(0, 0, 0, 1), shorts(192, 64)]), tile, tile];
  const headFor = (dataAt) => {
    const offsetOf = (index) => dataAt + Buffer.concat(items.slice(0, index)).length;
    const places = items.flatMap((item, index) => [
      shorts(index + 1, 0, 1),
      longs(offsetOf(index), item.length),
    ]);
    const kinds = ["grid", "hvc1", "hvc1"].map((kind, index) =>
      box("infe", Buffer.of(2, 0, 0, Math.sign(index)), shorts(index + 1, 0), kind, "\0"),
    );
    const properties = box("ipco", copied("hvcC"), copied("ispe"), box("ispe", longs(0, 192, 64)));
    const uses = box("ipma", longs(0, 3), Buffer.of(0, 1, 1, 3, 0, 2, 2, 0x81, 2, 0, 3, 2, 0x81, 2));
    const meta = box(
      "meta",
      longs(0),
      copied("hdlr"),
      box("pitm", shorts(0, 0, 1)),
      box("iloc", shorts(0, 0, 0x4400, 3), ...places),
      box("iinf", shorts(0, 0, 3), ...kinds),
      box("iref", longs(0), box("dimg", shorts(1, 2, 2, 3))),
      box("iprp", properties, uses),
    );
    return Buffer.concat([copied("ftyp"), meta]);
  };
  return Buffer.concat([headFor(headFor(0).length + 8), box("mdat", ...items)]);
}

describe("HEIC", () => {
  const turned = withQuarterTurn(fixture("turned.heic"));

  test("is turned once, and keeps its profile, EXIF and XMP in a JPEG", async () => {
    const { data, notices } = await rewritten(turned, "jpeg");
    const page = await firstPage(data);
    expect([page.width, page.height, quartersOf(page), notices]).toEqual([
      64,
      96,
      [BLUE, RED, WHITE, GREEN],
      [],
    ]);
    const header = await sharp(data).metadata();
    expect([header.orientation, header.xmp.includes("Quarters")]).toEqual([1, true]);
    expect(header.icc).toEqual((await sharp(turned).metadata()).icc);
    expect(new Directory(header.exif.subarray(6)).text(272)).toBe("Phone\0");
  });

  test("is not turned by EXIF alone", async () => {
    expect(quartersOf(await firstPage(fixture("turned.heic")))).toEqual([RED, GREEN, BLUE, WHITE]);
  });

  test("keeps 10 bits and alpha", async () => {
    const page = await firstPage(fixture("deep-alpha.heic"));
    expect([page.data.constructor, page.channels, quartersOf(page)]).toEqual([
      Uint16Array,
      4,
      [RED, GREEN, BLUE, WHITE],
    ]);
    expect([page.data.at(-2) / 65535, page.data.at(-1) / 65535]).toEqual([
      expect.closeTo(1, 2),
      expect.closeTo(0.5, 2),
    ]);
  });

  test("gets a profile for Display P3 that is given only by its codes", async () => {
    const coded = Buffer.from(turned);
    coded.write("nclx\0\x0c\0\x0d\0\x06\x80", coded.indexOf("colrprof") + 4, "latin1");
    const { data, notices } = await rewritten(coded, "jpeg");
    expect([(await sharp(data).metadata()).icc, notices]).toEqual([(await sharp(turned).metadata()).icc, []]);
  });

  test("of several pictures gives the main one, and says so", async () => {
    const { pages, notices } = await readPicture(fixture("two.heic"));
    expect([pages.map(quartersOf), notices]).toEqual([
      [[RED, GREEN, BLUE, WHITE]],
      [expect.stringContaining("2 pictures")],
    ]);
  });

  test("in tiles is read whole, or not at all", async () => {
    const file = tiledHeic();
    const { data, width } = await firstPage(file);
    expect([width, data.subarray(3 * 96, 3 * 192)]).toEqual([192, data.subarray(0, 3 * 96)]);
    await expect(readPicture(file.subarray(0, -50))).rejects.toThrow("cut off or damaged");
  });

  test("has a video that is missed aloud", async () => {
    const moving = Buffer.concat([turned, latin1("\0\0\0\x14mpvd\0\0\0\x0cftypmp42")]);
    expect((await rewritten(moving, "jpeg")).notices).toEqual([expect.stringContaining("video")]);
  });

  test("has a decoder that no other picture loads", async () => {
    const cwd = scratchFolder({ "a.bmp": BMP, "a.heic": turned });
    const loads = async (name) =>
      (await runCommand([name, "--psf", "disk:0.1"], { cwd, env: { NODE_DEBUG: "module" } })).stderr.includes(
        "libheif-js",
      );
    expect([await loads("a.bmp"), await loads("a.heic")]).toEqual([false, true]);
  });
});

/** `extra` continues the 40-byte header as far as `headerBytes`, and after that is masks or a palette. */
function bmp({ width, height, bits, compression = 0, headerBytes = 40, extra = [], pixels }) {
  const rest = Buffer.concat([words(32, ...extra)], Math.max(4 * extra.length, headerBytes - 40));
  const fields = [
    words(32, headerBytes, width, height),
    words(16, 1, bits),
    words(32, compression, 0, 11811, 11811, 0, 0),
  ];
  return Buffer.concat([
    latin1("BM"),
    words(32, 0, 0, 54 + rest.length),
    ...fields,
    rest,
    Buffer.from(pixels),
  ]);
}

const BMP = bmp({ width: 1, height: 2, bits: 24, pixels: [1, 2, 3, 0, 4, 5, 6, 0] });
const GREYS = Array.from({ length: 256 }, (_, level) => level * 0x010101);
const BYTE_MASKS = [0xff0000, 0xff00, 0xff, 0xff000000];
const RUNS = bmp({
  width: 4,
  height: 3,
  bits: 8,
  compression: 1,
  extra: GREYS,
  pixels: [0, 3, 1, 2, 3, 0, 1, 4, 0, 0, 0, 2, 2, 0, 2, 9, 0, 0, 4, 7],
});
const one = { width: 1, height: 1 };

test.each([
  ["24-bit BMP, from the bottom up", BMP, 3, [6, 5, 4, 3, 2, 1]],
  [
    "a camera's grey BMP, from the top down",
    bmp({ width: 1, height: -2, bits: 8, extra: GREYS, pixels: [7, 0, 0, 0, 200] }),
    1,
    [7, 200],
  ],
  [
    "1-bit BMP",
    bmp({ width: 2, height: 1, bits: 1, extra: [0xff0000, 0xff], pixels: [0x40, 0, 0, 0] }),
    3,
    [255, 0, 0, 0, 0, 255],
  ],
  ["16-bit BMP", bmp({ ...one, bits: 16, pixels: words(16, 0x7e00, 0) }), 3, [255, 132, 0]],
  [
    "5-6-5 BMP",
    bmp({ ...one, bits: 16, compression: 3, extra: [0xf800, 0x7e0, 0x1f], pixels: words(16, 0x7e1, 0) }),
    3,
    [0, 255, 8],
  ],
  [
    "10-bit BMP",
    bmp({
      ...one,
      bits: 32,
      compression: 3,
      extra: [0x3ff00000, 0xffc00, 0x3ff],
      pixels: words(32, 0x3ff00001),
    }),
    3,
    [65535, 0, 64],
  ],
  [
    "BMP with alpha",
    bmp({ ...one, bits: 32, compression: 3, headerBytes: 124, extra: BYTE_MASKS, pixels: [1, 2, 3, 4] }),
    4,
    [3, 2, 1, 4],
  ],
  [
    "BMP with unused alpha",
    bmp({ ...one, bits: 32, compression: 3, headerBytes: 108, extra: BYTE_MASKS, pixels: [1, 2, 3, 0] }),
    3,
    [3, 2, 1],
  ],
  ["BMP with unused masks", bmp({ ...one, bits: 32, headerBytes: 108, pixels: [1, 2, 3, 4] }), 3, [3, 2, 1]],
  ["BMP in runs of bytes", RUNS, 1, [7, 7, 7, 7, 0, 0, 9, 9, 1, 2, 3, 4]],
  [
    "BMP in runs of nibbles",
    bmp({
      width: 6,
      height: 1,
      bits: 4,
      compression: 2,
      extra: GREYS.slice(0, 16),
      pixels: [3, 0x12, 0, 3, 0x34, 0x50],
    }),
    1,
    [1, 2, 1, 3, 4, 5],
  ],
  [
    "OS/2's BMP",
    Buffer.concat([
      latin1("BM"),
      words(32, 0, 0, 32, 12),
      words(16, 1, 1, 1, 1),
      Buffer.of(0, 0, 0, 1, 2, 3, 0x80),
    ]),
    3,
    [3, 2, 1],
  ],
  ["PBM as text", latin1("P1\n# ink\n3 1\n01 1"), 1, [255, 0, 0]],
  ["PBM", latin1("P4 2 2\n\x40\x80"), 1, [255, 0, 0, 255]],
  ["PGM as text", latin1("P2 2 1 15 15\n#half\n 1"), 1, [255, 17]],
  ["PGM that starts like white space", latin1("P5\n2 1\n255\n\n#"), 1, [10, 35]],
  ["PGM from Windows", latin1("P5\r\n2 1\r\n255\r\n\x01\x02"), 1, [1, 2]],
  ["12-bit PGM", latin1("P5 2 1 4095 \x0f\xff\x00\x01"), 1, [65535, 16]],
  ["PPM as text", latin1("P3 1 1 65535 1 2 300"), 3, [1, 2, 300]],
  ["PPM", latin1("P6 1 1 255\n\x01\x02\x03"), 3, [1, 2, 3]],
  [
    "PAM",
    latin1("P7\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nTUPLTYPE GRAYSCALE_ALPHA\nENDHDR\n\x09\x80"),
    2,
    [9, 128],
  ],
])("%s is read exactly", async (_, file, channels, samples) => {
  const page = await firstPage((await rewritten(file, "png")).data);
  expect([page.channels, [...page.data]]).toEqual([channels, samples]);
});

test("a BMP keeps its density and its profile", async () => {
  const { icc } = await sharp(fixture("turned.heic")).metadata();
  const extra = [0, 0, 0, 0, 0x4d424544, ...Array(13).fill(0), 128, icc.length];
  const file = bmp({
    ...one,
    bits: 24,
    headerBytes: 124,
    extra,
    pixels: Buffer.concat([Buffer.alloc(4), icc]),
  });
  expect(await sharp((await rewritten(file, "png")).data).metadata()).toMatchObject({ density: 300, icc });
});

test("Netpbm pictures that follow each other are pages", async () => {
  const { pages } = await readPicture(latin1("P5 1 1 255\n\x01P5 1 1 255\n\x02\n"));
  expect(pages.map(({ data }) => data[0])).toEqual([1, 2]);
});

const gifOf = (channels, ...samples) =>
  sharpOf({ data: Uint8Array.from(samples), width: samples.length / channels, height: 1, channels })
    .gif()
    .toBuffer();

test.each([
  [1, [0, 77, 255]],
  [3, [255, 0, 0, 1, 2, 3]],
])("a still GIF is read in %i channels", async (channels, samples) => {
  const page = await firstPage(await gifOf(channels, ...samples));
  expect([page.channels, [...page.data]]).toEqual([channels, samples]);
});

test("a GIF keeps its transparency", async () => {
  const { data } = await firstPage(await gifOf(4, 255, 0, 0, 255, 0, 0, 0, 0));
  expect([...data.subarray(0, 4), data[7]]).toEqual([255, 0, 0, 255, 0]);
});

const GIF = await gifOf(1, ...Array.from({ length: 2000 }, (_, at) => (at * at) % 7));
const SAMPLES = {
  "a.bmp": BMP,
  "b.dib": RUNS,
  "c.gif": GIF,
  "d.pgm": latin1("P2 2 2 255 1 2 3 4"),
  "e.PPM": latin1("P6 2 1 255 abcdef"),
  "f.HEIC": fixture("turned.heic"),
};

test.each(Object.keys(SAMPLES))("a cut-off %s is never taken for whole", async (name) => {
  const file = SAMPLES[name];
  for (const length of [0.3, 0.6, 0.9]
    .map((share) => Math.floor(share * file.length))
    .concat(file.length - 2))
    await expect(readPicture(file.subarray(0, length)), `${length} bytes`).rejects.toThrow(
      /^[^\n]*(cut off|not a PNG)[^\n]*$/,
    );
});

test.each(["a.bmp", "b.dib", "d.pgm", "e.PPM"])(
  "%s with a changed byte is read or plainly refused",
  async (name) => {
    const file = SAMPLES[name];
    const outcome = fc.asyncProperty(fc.nat(Math.min(file.length, 60) - 1), fc.nat(3), async (at, change) => {
      const changed = Buffer.from(file).fill([0, 1, 48, 255][change], at, at + 1);
      await readPicture(changed).catch((error) =>
        expect(error.message).toMatch(/damaged|not supported|limit|not a PNG/),
      );
    });
    await fc.assert(outcome, { seed: 1, numRuns: 150 });
  },
);

test("with no output named, HEIC becomes JPEG and the others PNG", async () => {
  const cwd = scratchFolder(SAMPLES);
  const { code, stderr } = await runCommand([".", "--psf", "disk:0.1", "--threads", "1"], { cwd });
  expect(code, stderr).toBe(0);
  const outputs = filesUnder(cwd).filter((name) => !(name in SAMPLES));
  expect(outputs).toEqual([..."abcde"].map((stem) => `${stem}.restored.png`).concat("f.restored.jpg"));
  for (const [index, input] of Object.values(SAMPLES).entries()) {
    const fromLibrary = await (await restore(input, { psf: "disk:0.1" })).toBuffer();
    expect(fromLibrary.equals(readFileSync(join(cwd, outputs[index])))).toBe(true);
  }
});
