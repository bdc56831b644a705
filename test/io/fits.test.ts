import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { restore } from "../../src/index.js";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { loadPsf } from "../../src/io/psf/load.js";
import { runCommand } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { fixture, noise, rewritten } from "./files.js";
import { cardIn, unit, valueIn } from "./fits-units.js";

const samplesOf = async (file) => (await readPicture(file)).pages.map(({ data }) => [...data]);
const POINT = { width: 1, height: 1, data: [1] };

describe("FITS is read with its first row at the bottom, and written back byte for byte", () => {
  test.each([
    [8, {}, [3, 4, 1, 2]],
    [8, { BZERO: -128 }, [-125, -124, -127, -126]],
    [16, {}, [3, 4, 1, 2]],
    [16, { BZERO: "32768.0", BSCALE: 1 }, [32771, 32772, 32769, 32770]],
    [16, { BZERO: "1.0D1", BSCALE: 0.5, BLANK: 2 }, [11.5, 12, 10.5, Number.NaN]],
    [32, { ROWORDER: "'TOP-DOWN'" }, [1, 2, 3, 4]],
    [64, {}, [3, 4, 1, 2]],
    [-32, {}, [3, 4, 1, 2]],
    [-64, { BSCALE: 2 }, [6, 8, 2, 4]],
  ])("at BITPIX %d with %o", async (bitpix, cards, samples) => {
    const file = unit(bitpix, [2, 2], [1, 2, 3, 4], cards);
    expect(await samplesOf(file)).toEqual([samples]);
    expect((await rewritten(file, "fits")).data.equals(file)).toBe(true);
  });

  test.each([
    [{}, [[1, 3, 5, 2, 4, Number.NaN]]],
    [
      { CTYPE3: "'FREQ'" },
      [
        [1, 2],
        [3, 4],
        [5, Number.NaN],
      ],
    ],
  ])("as a cube of three planes with %o", async (cards, pages) => {
    const file = unit(-32, [2, 1, 3], [1, 2, 3, 4, 5, Number.NaN], cards);
    expect(await samplesOf(file)).toEqual(pages);
    expect(await samplesOf((await rewritten(file, "fits")).data)).toEqual(pages);
  });
});

test("tiles of Rice and gzip, with dithered floats, read as astropy reads them", async () => {
  const plain = await samplesOf(fixture("untiled.fits.gz"));
  expect(plain).toHaveLength(6);
  expect(await samplesOf(fixture("tiled.fits.fz"))).toEqual(plain);
  const unpacked = await (await restore(fixture("tiled.fits.fz"), { psf: POINT })).toBuffer();
  expect([await samplesOf(unpacked), cardIn(unpacked, "ZIMAGE")]).toEqual([plain, undefined]);
});

describe("a restored FITS", () => {
  const values = [...noise(12, 10, 1).data].map(
    (value, at) => 30_000 + (at === 65 ? 2700 : [53, 64, 66, 77].includes(at) ? 1200 : value >> 4),
  );
  const cards = { OBJECT: "'M 13'", CRPIX1: 5.5, CRPIX2: 6, DATAMAX: 1, CHECKSUM: "''", DATASUM: "''" };
  const mask = unit(8, [12, 10], [...values.keys()], {
    XTENSION: "'IMAGE'",
    PCOUNT: 0,
    GCOUNT: 1,
    EXTNAME: "'MASK'",
  });
  const table = unit(8, [3, 1], [7, 8, 9], { XTENSION: "'BINTABLE'", PCOUNT: 0, GCOUNT: 1 });
  const file = Buffer.concat([unit(16, [12, 10], values, cards), mask, table]);

  test("keeps its header and other units, and gains a history and true checksums", async () => {
    const result = await restore(file, { psf: "gaussian:0.8" });
    const out = await result.toBuffer();
    expect(out.subarray(5760).equals(file.subarray(5760))).toBe(true);
    expect([cardIn(out, "OBJECT"), valueIn(out, "DATAMAX")]).toEqual([
      cardIn(file, "OBJECT"),
      expect.closeTo(
        result.image.data.reduce((a, b) => Math.max(a, b)),
        1,
      ),
    ]);
    expect(cardIn(out, "HISTORY")).toContain("PSF gaussian:0.8");
    let sum = 0;
    for (let at = 0; at < 5760; at += 4) sum += out.readUInt32BE(at);
    expect(sum % (2 ** 32 - 1)).toBe(0);
    expect([valueIn(out, "BITPIX"), valueIn(out, "DATAMAX") > 32767]).toEqual([-32, true]);
    expect(result.notices.join()).toContain("written as floats");
  });

  test("is cropped from the top left, with its coordinates and its mask", async () => {
    const crop = { left: 2, top: 1, width: 3, height: 2 };
    const out = await (await restore(file, { psf: POINT, crop, depth: "float" })).toBuffer();
    const kept = [86, 87, 88, 98, 99, 100];
    expect(["BITPIX", "CRPIX1", "CRPIX2"].map((key) => valueIn(out, key))).toEqual([-32, 3.5, -1]);
    expect(kept.map((_, at) => out.readFloatBE(2880 + 4 * at))).toEqual(kept.map((at) => values[at]));
    expect([...out.subarray(8640, 8646)]).toEqual(kept);
  });

  test("is named and compared by the command, and comes out of gzip", async () => {
    const cwd = scratchFolder({ "a.fit.gz": gzipSync(file), "b.fits": file });
    expect(await runCommand(["a.fit.gz", "--psf", "gaussian:0.01"], { cwd })).toMatchObject({ code: 0 });
    const out = readFileSync(join(cwd, "a.restored.fits"));
    expect(out.subarray(2880).equals(file.subarray(2880))).toBe(true);
    expect([cardIn(out, "OBJECT"), cardIn(out, "HISTORY")]).toEqual([
      cardIn(file, "OBJECT"),
      expect.stringContaining('"content":"unchanged"'),
    ]);
    expect(await runCommand(["compare", "a.restored.fits", "b.fits"], { cwd })).toMatchObject({ code: 0 });
  });
});

test("a PSF in FITS points the same way as a picture in FITS, about the same centre", async () => {
  const cwd = scratchFolder({ "psf.fits": unit(-32, [1, 4], [0, 0, 3, 1]) });
  expect([...(await loadPsf(join(cwd, "psf.fits"))).blur.psf.data]).toEqual([0.25, 0.75, 0]);
});

test.each([
  [[noise(3, 2, 3, Uint16Array)]],
  [[1, 2, 3].map((seed) => noise(3, 2, 1, Uint8Array, seed))],
  [[noise(3, 2, 1), noise(2, 4, 1, Float32Array)]],
])("pages from elsewhere come back from FITS as they were (%$)", async (pages) => {
  expect((await readPicture((await encodePicture("fits", pages)).data)).pages).toEqual(pages);
});

test.each([
  [
    unit(16, [40, 40], Array(1600).fill(1)).subarray(0, 5000),
    "cut off or damaged (some of its data are missing)",
  ],
  [gzipSync(unit(8, [2, 2], [1, 2, 3, 4])).subarray(0, 60), "cut off or damaged"],
  [gzipSync("words"), "a gzip file that holds no FITS"],
  [unit(16, [4], [1, 2, 3, 4]), "holds no image of two or more axes"],
  [unit(12, [2, 2], []), "does not give its data's size"],
  [unit(-64, [2, 1], [1e15, 1e15 + 1]), "do not fit 32-bit floats"],
  [
    Buffer.from(fixture("tiled.fits.fz").toString("latin1").replace("'RICE_1  '", "'PLIO_1  '"), "latin1"),
    "funpack",
  ],
  [
    Buffer.from(
      fixture("tiled.fits.fz")
        .toString("latin1")
        .replace(/(ZNAXIS1 = +) {8}40/, "$19000000000"),
      "latin1",
    ),
    "over the limit",
  ],
])("a bad FITS is refused (%$)", (file, message) => expect(readPicture(file)).rejects.toThrow(message));

describe("unsigned 64-bit numbers", () => {
  const HALF = 2n ** 63n;
  const file = (counts, more) =>
    unit(
      64,
      [3, 1],
      counts.map((count) => BigInt(count) - HALF),
      { BZERO: HALF, ...more },
    );

  test("are read and written exactly, and stay so in a TIFF", async () => {
    const summed = file([0, 1201, 70_003]);
    expect(await samplesOf(summed)).toEqual([[0, 1201, 70_003]]);
    expect((await rewritten(summed, "fits")).data.equals(summed)).toBe(true);
    const { metadata, pages } = await readPicture((await rewritten(summed, "tiff")).data);
    expect([metadata[0].storage, [...pages[0].data]]).toMatchObject([
      { kind: "unsigned", bits: 64 },
      [0, 1201, 70_003],
    ]);
  });

  test.each([0n, 2n * HALF - 1n])("are missing only at a BLANK of %d", async (blank) => {
    const holed = file([1, blank, 300], { BLANK: blank - HALF });
    expect(await samplesOf(holed)).toEqual([[1, Number.NaN, 300]]);
    expect((await rewritten(holed, "fits")).data.equals(holed)).toBe(true);
  });
});

test("doubles that floats must round get a notice", async () => {
  expect((await readPicture(unit(-64, [2, 1], [0.1, 5]))).notices).toEqual([
    expect.stringContaining("7 digits"),
  ]);
});

describe("damage", async () => {
  const first = unit(8, [2, 2], [1, 2, 3, 4]);
  const second = (more) =>
    unit(8, [2, 2], [0, 0, 1, 2], { XTENSION: "'IMAGE'", PCOUNT: 0, GCOUNT: 1, ...more });
  const edited = (file, from, to) => Buffer.from(file.toString("latin1").replace(from, to), "latin1");
  const summed = (
    await rewritten(unit(8, [2, 2], [97, 98, 99, 100], { OBJECT: "'M 13'", CHECKSUM: "''" }), "fits")
  ).data;

  test.each([
    ["its unit 1 fails its checksum", [edited(summed, "abcd", "abce")]],
    ["its unit 2 fails its checksum", [first, second({ DATASUM: "'259'" })]],
    ["its unit 2 fails its checksum", [first, second({ CHECKSUM: "'hcHjjc9ghcEghc9g'" })]],
    ["its unit 2 has no header", [first, edited(second(), "XTENSION", "XTENS1ON")]],
    ["its unit 2 has no header", [first, second().fill(0, 0, 2880), second()]],
    ["its unit 2 has no header", [first, second().subarray(0, 5)]],
    ["a header has no end", [edited(first, "END ", "EMD "), second()]],
  ])("is refused: %s (%$)", (cause, parts) =>
    expect(readPicture(Buffer.concat(parts))).rejects.toThrow(cause),
  );

  test.each([
    [[summed]],
    [[first, second({ DATASUM: "'258'" })]],
    [[first, Buffer.alloc(2880)]],
    [[first, Buffer.from("\r\n\x1a")]],
  ])("is not seen in true sums or in padding (%$)", async (parts) => {
    expect((await readPicture(Buffer.concat(parts))).notices.join()).not.toContain("checksum");
  });

  test("to a header alone, as from an edit, gets a notice", async () => {
    const { pages, notices } = await readPicture(edited(summed, "M 13", "M 31"));
    expect([[...pages[0].data], notices]).toEqual([
      [99, 100, 97, 98],
      [expect.stringContaining("fails its checksum")],
    ]);
  });
});

test("a plane of errors is said to be the input's, once the picture is restored", async () => {
  const plane = (EXTNAME) => unit(8, [2, 1], [1, 2], { XTENSION: "'IMAGE'", PCOUNT: 0, GCOUNT: 1, EXTNAME });
  const picture = await readPicture(
    Buffer.concat([unit(8, [], []), ...["'SCI'", "'ERR'", "'DQ'"].map(plane)]),
  );
  const noticesOf = async (status) =>
    (await encodePicture("fits", picture.pages, picture, { outcomes: [{ status, iterations: 1 }] })).notices;
  expect(await noticesOf("restored")).toEqual([expect.stringMatching(/^its ERR unit .* the input's noise/)]);
  expect(await noticesOf("unchanged")).toEqual([]);
});
