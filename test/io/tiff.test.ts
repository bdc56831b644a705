import { deflateSync, inflateSync } from "node:zlib";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { psnr } from "../../src/compare/metrics.js";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { Directory } from "../../src/io/tiff/directory.js";
import { drawScene } from "../../src/simulate/scene.js";
import { firstPage, fixture, noise, packed, rewritten, sharpOf, tiff, tiffPage, without } from "./files.js";

const samplesOf = async (file) => [...(await firstPage(file)).data];
const sameSamples = (a, b) =>
  a.constructor === b.constructor && a.length === b.length && a.every((value, at) => value === b[at]);

describe("what libtiff writes is read exactly", () => {
  test.each([
    { compression: "none" },
    { compression: "packbits" },
    { compression: "lzw", predictor: "none" },
    { compression: "lzw", predictor: "horizontal" },
    { compression: "deflate", tile: true, tileWidth: 32, tileHeight: 48 },
    { compression: "deflate", bigtiff: true },
  ])("%o", async (options) => {
    for (const image of [drawScene(150, 140), noise(131, 70, 4, Uint16Array), noise(33, 9, 2)]) {
      const page = await firstPage(await sharpOf(image).tiff(options).toBuffer());
      expect([page.width, page.channels, sameSamples(page.data, image.data)]).toEqual([
        image.width,
        image.channels,
        true,
      ]);
    }
  });

  test("floats under the floating-point predictor", async () => {
    const image = noise(21, 9, 1);
    const file = await sharpOf(image).tiff({ compression: "lzw", predictor: "float" }).toBuffer();
    expect((await firstPage(file)).data).toEqual(Float32Array.from(image.data));
  });

  test.each(["zstd.tif", "lowest-bit-first.tif"])("%s", async (name) => {
    expect(await samplesOf(fixture(name))).toEqual(
      Array.from({ length: 40 * 24 }, (_, at) => 1000 * (at % 40) + Math.floor(at / 40)),
    );
  });

  test("a fax", async () => {
    const image = noise(21, 9, 1);
    image.data = image.data.map((value) => (value > 127 ? 255 : 0));
    const file = await sharpOf(image)
      .tiff({ compression: "ccittfax4", bitdepth: 1, miniswhite: true })
      .toBuffer();
    expect(await firstPage(file)).toEqual(image);
    expect(await firstPage((await rewritten(file, "tiff")).data)).toEqual(image);
  });

  test("JPEG strips", async () => {
    const image = drawScene(64, 48);
    expect(
      psnr(image, await firstPage(await sharpOf(image).tiff({ quality: 100 }).toBuffer())),
    ).toBeGreaterThan(40);
  });

  test("a pyramid is one page", async () => {
    const options = { compression: "lzw", pyramid: true, tile: true, tileWidth: 16, tileHeight: 16 };
    const image = noise(64, 64, 1);
    expect((await readPicture(await sharpOf(image).tiff(options).toBuffer())).pages).toEqual([image]);
  });
});

test.each([1, 2, 3, 4])(
  "libtiff reads what is written, in %i channels and several strips",
  async (channels) => {
    const image = noise(600, 450, channels, Uint16Array);
    const { data } = await encodePicture("tiff", [image]);
    const decoded = await sharp(data)
      .toColourspace(channels < 3 ? "grey16" : "rgb16")
      .raw({ depth: "ushort" })
      .toBuffer();
    expect(decoded.equals(Buffer.from(image.data.buffer))).toBe(true);
  },
);

describe("numbers keep their units and their type", () => {
  test("floats: negative, tiny, huge and missing", async () => {
    const values = Float32Array.of(-300.5, 1e-30, 3e38, Number.NaN, -Infinity, 1e-42);
    const { data, notices } = await rewritten(tiff([tiffPage(values, 3)]), "tiff");
    const decoded = await sharp(data).toColourspace("b-w").raw({ depth: "float" }).toBuffer();
    expect(new Float32Array(new Uint8Array(decoded).buffer)).toEqual(values);
    expect(notices).toEqual([]);
  });

  test.each([
    [Int8Array.of(-128, 127), 2],
    [Int16Array.of(-32768, 1234), 2],
    [Int32Array.of(-70000, 5), 2],
    [Uint32Array.of(70000, 5), 1],
    [BigInt64Array.of(-70000n, 5n), 2],
    [Float64Array.of(-0.25, 1024), 3],
  ])("%o", async (values, format) => {
    const { data } = await rewritten(tiff([tiffPage(values, 2)]), "tiff");
    expect(await samplesOf(data)).toEqual([...values].map(Number));
    const page = new Directory(data);
    expect([page.number(258), page.number(339)]).toEqual([8 * values.BYTES_PER_ELEMENT, format]);
  });

  test.each([
    [Int16Array, [-32768.7, 32767.7, -1.5, 2.75], [-32768, 32767, -1, 3], 0],
    [Uint32Array, [-90, 7, 1, 2], [0, 7, 1, 2], 0],
    [Int16Array, [-40000, 7, -1.5, 2.75], [-40000, 7, -1.5, 2.75], 1],
    [Int16Array, [0, 40000, -1.5, 2.75], [0, 40000, -1.5, 2.75], 1],
    [Uint16Array, [0, 90000, -1.5, 2.75], [0, 90000, -1.5, 2.75], 1],
  ])(
    "restored whole numbers are rounded, or become floats if they outgrow their type: %#",
    async (Type, values, written, said) => {
      const restored = (page) => ({ ...page, data: Float32Array.from(values) });
      const { data, notices } = await rewritten(tiff([tiffPage(new Type(4), 4)]), "tiff", restored);
      expect([await samplesOf(data), notices.length]).toEqual([written, said]);
    },
  );

  test("64 bits under the horizontal predictor, whose sums carry and wrap", async () => {
    for (const values of [BigInt64Array.of(-5n, 7n, -70000n), Float64Array.of(1.5, -2.25, 1024)]) {
      const differences = new BigUint64Array(values.buffer).map(
        (word, at, all) => word - (all[at - 1] ?? 0n),
      );
      const { tags } = tiffPage(values, 3, { 259: 8, 317: 2 });
      expect(await samplesOf(tiff([{ strips: [deflateSync(differences)], tags }]))).toEqual(
        [...values].map(Number),
      );
    }
  });

  test("floats whose bytes have their lowest bit first", async () => {
    const strips = [Buffer.of(0, 0, 0x03, 0xfc, 0, 0, 0x04, 0x03)];
    expect(await samplesOf(tiff([{ ...tiffPage(new Float32Array(2), 2, { 266: 2 }), strips }]))).toEqual([
      1.5, -2.5,
    ]);
  });

  test("half floats", async () => {
    const file = tiff([tiffPage(Uint16Array.of(0x3c00, 0xc100, 0x0001, 0x7e00), 4, { 339: 3 })]);
    expect(await samplesOf(file)).toEqual([1, -2.5, 2 ** -24, Number.NaN]);
  });

  test("doubles are rounded with a notice, and refused where that would lose the picture", async () => {
    const read = (...values) => readPicture(tiff([tiffPage(Float64Array.from(values), 2)]));
    expect((await read(0.1, 0.7)).notices).toEqual([expect.stringContaining("32-bit floats")]);
    for (const values of [
      [1e9, 1e9 + 1],
      [1e-60, 2e-60],
      [0, 1e60],
    ]) {
      await expect(read(...values)).rejects.toThrow("do not fit 32-bit floats");
    }
  });

  test.each([10, 12, 14])("%i packed bits go back as they came", async (bits) => {
    const white = 2 ** bits - 1;
    const rows = [packed([0, 1, white], bits), packed([77, white - 1, 513], bits)];
    const file = tiff([{ strips: rows, tags: { 256: 3, 257: 2, 258: bits, 262: 1, 278: 1 } }]);
    expect((await samplesOf(file)).slice(0, 3)).toEqual([0, Math.round(65535 / white), 65535]);
    const { data } = await rewritten(file, "tiff");
    expect(new Directory(data).number(258)).toBe(bits);
    const strip = data.subarray(new Directory(data).number(273));
    expect(bits === 12 ? strip : inflateSync(strip)).toEqual(Buffer.concat(rows));
  });
});

test("big-endian planes of colour are interleaved, and their shape says so", async () => {
  const strips = [
    [1, 258],
    [3, 4],
    [65000, 6],
  ].map((plane) => packed(plane, 16));
  const tags = {
    256: 2,
    257: 1,
    258: [16, 16, 16],
    262: 2,
    277: 3,
    284: 2,
    315: "Somebody",
    270: '{"shape": [3, 1, 2], "axes": "SYX"}',
  };
  const { data } = await rewritten(tiff([{ strips, tags }], { bigEndian: true }), "tiff");
  expect(await samplesOf(data)).toEqual([1, 3, 65000, 258, 4, 6]);
  expect(new Directory(data).text(270)).toBe('{"shape": [1, 2, 3], "axes": "YXS"}\0');
  expect(
    new Uint16Array(
      new Uint8Array(await sharp(data).toColourspace("rgb16").raw({ depth: "ushort" }).toBuffer()).buffer,
    ),
  ).toEqual(Uint16Array.of(1, 3, 65000, 258, 4, 6));
  expect(new Directory(data).text(315)).toBe("Somebody\0");
});

test("white-is-zero is read as tones and stored as it was", async () => {
  const file = tiff([tiffPage(Uint8Array.of(0, 55), 2, { 262: 0 })]);
  expect(await samplesOf(file)).toEqual([255, 200]);
  const { data } = await rewritten(file, "tiff");
  expect([new Directory(data).number(262), ...(await samplesOf(data))]).toEqual([0, 255, 200]);
});

test("premultiplied alpha is divided out", async () => {
  const file = tiff([tiffPage(Uint8Array.of(20, 51, 0, 0), 2, { 277: 2, 338: 1 })]);
  expect(await samplesOf(file)).toEqual([100, 51, 0, 0]);
});

describe("a palette", () => {
  const greens = Array.from({ length: 768 }, (_, at) => (at >> 8 === 1 ? (at & 255) * 257 : 0));
  const page = (tags) => tiff([tiffPage(Uint8Array.of(7, 200), 2, { 262: 3, 320: greens, ...tags })]);

  test("gives colours", async () => {
    expect(await samplesOf(page())).toEqual([0, 7, 0, 0, 200, 0]);
  });

  test("has a shape that gains the colours", async () => {
    const { data } = await rewritten(page({ 270: '{"shape": [1, 2]}' }), "tiff");
    expect(new Directory(data).text(270)).toBe('{"shape": [1, 2, 3]}\0');
  });

  test("of ImageJ's only tints the measurements, and is kept", async () => {
    const { data } = await rewritten(page({ 270: "ImageJ=1.53\nunit=um" }), "tiff");
    expect(await samplesOf(data)).toEqual([7, 200]);
    expect([...(await sharp(data).raw().toBuffer())]).toEqual([0, 7, 0, 0, 200, 0]);
  });
});

test("pages keep their own size, depth, way up and density", async () => {
  const file = tiff([
    tiffPage(Uint8Array.of(1, 2, 3, 4), 2),
    tiffPage(Float32Array.of(-1, 2, 3), 3, {
      274: 6,
      282: { over: [1000, 3] },
      283: { over: [50, 1] },
      296: 3,
    }),
  ]);
  const { data } = await rewritten(file, "tiff");
  expect((await readPicture(data)).pages).toEqual([
    { data: Uint8Array.of(1, 2, 3, 4), width: 2, height: 2, channels: 1 },
    { data: Float32Array.of(-1, 2, 3), width: 1, height: 3, channels: 1 },
  ]);
  expect([282, 283, 296].map((tag) => new Directory(data).next().number(tag))).toEqual([50, 1000 / 3, 3]);
  expect((await sharp(data).metadata()).pages).toBe(2);
});

test("tags that are not understood are missed aloud", async () => {
  const file = tiff([tiffPage(new Uint8Array(1), 1, { 34412: "microscope", 37724: "layers" })]);
  expect((await rewritten(file, "tiff")).notices).toEqual([without("TIFF tags 34412 37724")]);
});
