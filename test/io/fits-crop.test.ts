import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readPicture } from "../../src/io/index.js";
import { cropped, packed, without } from "./files.js";
import { cardIn, unit, valueIn } from "./fits-units.js";

// Of 12×10 pixels it keeps columns 3 to 6 and, counted from 1 at the bottom, rows 7 to 9.
const CROP = { left: 2, top: 1, width: 4, height: 3 };
const VALUES = Array.from({ length: 120 }, (_, at) => at);
const KEPT = [98, 86, 74].flatMap((first) => [first, first + 1, first + 2, first + 3]);
const IMAGE = { XTENSION: "'IMAGE'", PCOUNT: 0, GCOUNT: 1 };

const picture = (cards) => unit(8, [12, 10], VALUES, cards);
const crop = (...units) => cropped(Buffer.concat(units), "fits", CROP);
const textIn = (file, key) => cardIn(file, key)?.split("'")[1].trim();
const planesOf = async (file) =>
  (await readPicture(file, "a", { exact: true })).pages.map(({ data }) => [...data]);

/** In one tile. */
function tiledMask(method) {
  const heap = gzipSync(Uint8Array.from(VALUES));
  return unit(8, [8, 1], [...packed([heap.length, 0], 32), ...heap], {
    ...{ XTENSION: "'BINTABLE'", PCOUNT: heap.length, GCOUNT: 1, EXTNAME: "'MASK'" },
    ...{ TFIELDS: 1, TTYPE1: "'COMPRESSED_DATA'", TFORM1: "'1PB'", ZIMAGE: "T", ZCMPTYPE: `'${method}'` },
    ...{ ZBITPIX: 8, ZNAXIS: 2, ZNAXIS1: 12, ZNAXIS2: 10, ZTILE1: 12, ZTILE2: 10 },
  });
}

test("a compressed mask is cropped alike", async () => {
  const { data, notices } = await crop(picture(), tiledMask("GZIP_1"));
  expect([await planesOf(data), notices]).toEqual([[KEPT, KEPT], []]);
});

test("a mask's rows run as its picture's do", async () => {
  const { data } = await crop(picture({ ROWORDER: "'TOP-DOWN'" }), picture(IMAGE));
  expect(data.subarray(8640, 8652)).toEqual(data.subarray(2880, 2892));
  expect(data[2880]).toBe(14);
});

test("what would still show the whole picture goes, and other images stay", async () => {
  const blank = (width, height, EXTNAME) =>
    unit(8, [width, height], Array(width * height).fill(9), { ...IMAGE, EXTNAME });
  const other = blank(60, 20, "'SPECTRA'");
  const { data, notices } = await crop(picture(), tiledMask("PLIO_1"), blank(36, 30, "'PREVIEW'"), other);
  expect(data.subarray(5760)).toEqual(other);
  expect(notices).toEqual(
    ["MASK", "PREVIEW"].map((name) => without(`unit ${name}, which cannot be cropped alike`)),
  );
});

test("a reference pixel that is not stated is 0, in each description", async () => {
  const { data } = await crop(picture({ CDELT1: 2, CRVAL2: 5, CTYPE1A: "'X'", LTM1_1: 1, CNPIX2: 100 }));
  const keys = ["CRPIX1", "CRPIX2", "CRPIX1A", "LTV1", "CNPIX2"];
  expect(keys.map((key) => valueIn(data, key))).toEqual([-2, -6, -2, -2, 106]);
  expect(cardIn((await crop(picture())).data, "CRPIX1")).toBeUndefined();
});

test("an inherited reference pixel moves, in both headers", async () => {
  const { data } = await crop(
    unit(8, [], [], { CRPIX1: 5.5, CRPIX2: 4 }),
    picture({ ...IMAGE, INHERIT: "T", CRVAL1: 1 }),
  );
  for (const header of [data, data.subarray(2880)])
    expect([valueIn(header, "CRPIX1"), valueIn(header, "CRPIX2")]).toEqual([3.5, -2]);
});

test("a table of distortions stays whole, and moves under the picture", async () => {
  const { data } = await crop(
    picture(),
    picture({ ...IMAGE, EXTNAME: "'WCSDVARR'", CRPIX1: 1, CRVAL1: 10, CDELT1: 64 }),
  );
  const keys = ["NAXIS1", "CRPIX1", "CRVAL1", "CRVAL2"];
  expect(keys.map((key) => valueIn(data.subarray(5760), key))).toEqual([12, 1, 8, -6]);
});

test("sections are cut, and follow on a detector that is binned or read backwards", async () => {
  const sections = {
    DATASEC: ["[4:12,1:10]", "[2:4,1:3]"],
    TRIMSEC: ["[5:11, 2:8]", "[3:4,1:2]"],
    BIASSEC: ["[1:2,1:10]", undefined],
    CCDSEC: ["[1:18,1:20]", "[1:6,13:18]"],
    DETSEC: ["[109:101,1:10]", "[109:107,7:9]"],
  };
  const stated = Object.entries(sections).map(([key, [before]]) => [key, `'${before}'`]);
  const { data } = await crop(picture(Object.fromEntries(stated)));
  for (const [key, [, after]] of Object.entries(sections)) expect(textIn(data, key), key).toBe(after);
});
