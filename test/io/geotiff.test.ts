import { inflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { Directory } from "../../src/io/tiff/directory.js";
import { cropped, firstPage, rewritten, tiff, tiffPage, without } from "./files.js";

const samplesOf = async (file) => [...(await firstPage(file)).data];
const doubles = (file, tag) => [
  ...new Float64Array(new Uint8Array(new Directory(file).entries.get(tag).bytes).buffer),
];

/** The numbers in the file's only strip, with no help from the reader. */
function stored(file, Type) {
  const page = new Directory(file);
  const strip = file.subarray(page.number(273), page.number(273) + page.number(279));
  return new Type(new Uint8Array(page.number(259) === 1 ? strip : inflateSync(strip)).buffer);
}

test.each([
  ["-9999", Float32Array.of(-9999, 122)],
  ["-3.40282e+38", Float32Array.of(-3.4028234663852886e38, 122)],
  ["nan", Float32Array.of(Number.NaN, 122)],
  ["-1.7976931348623157e+308", Float64Array.of(-Number.MAX_VALUE, 122)],
  ["-32768", Int16Array.of(-32768, 122)],
  ["-2147483647", Int32Array.of(-2147483647, 122)],
  ["4294967295", Uint32Array.of(4294967295, 122)],
  ["9223372036854775807", BigInt64Array.of(2n ** 63n - 1n, 122n)],
  ["0", Uint8Array.of(0, 122), 255],
  ["65535", Uint16Array.of(65535, 122), 65535],
])("a no-data value of %s is NaN, and goes back with its tag", async (text, values, white = 1) => {
  const file = tiff([tiffPage(values, 2, { 42113: text })]);
  expect(await samplesOf(file)).toEqual([Number.NaN, Math.fround(122 / white)]);
  const { data, notices } = await rewritten(file, "tiff");
  expect([stored(data, values.constructor), new Directory(data).text(42113), notices]).toEqual([
    values,
    `${text}\0`,
    [],
  ]);
});

test.each([
  ["0", Uint8Array.of(5, 6), Uint8Array.of(0, 9), [1, 9]],
  ["255", Uint8Array.of(255, 6), Float32Array.of(Number.NaN, 1.2), [255, 254]],
  ["-32768", Int16Array.of(5, 6), Float32Array.of(-32768.4, Number.NaN), [-32767, -32768]],
  ["0", Float32Array.of(5, 6), Float32Array.of(0, Number.NaN), [2 ** -126, 0]],
])("a restored sample never passes for a no-data value of %s", async (text, values, restored, expected) => {
  const file = tiff([tiffPage(values, 2, { 42113: text })]);
  const { data } = await rewritten(file, "tiff", (page) => ({ ...page, data: restored }));
  expect([...stored(data, values.constructor)]).toEqual(expected);
});

test("floats that are asked for are in the file's own levels, holes or none", async () => {
  const picture = await readPicture(tiff([tiffPage(Uint16Array.of(0, 300), 2, { 42113: "0" })]));
  const { data } = await encodePicture("tiff", picture.pages, picture, { depth: "float" });
  expect([...stored(data, Float32Array)]).toEqual([0, expect.closeTo(300, 3)]);
});

test("a marker goes, aloud, once a change of depth has made it an ordinary level", async () => {
  const picture = await readPicture(tiff([tiffPage(Uint8Array.of(255, 1), 2, { 42113: "255" })]));
  const pages = [{ ...picture.pages[0], data: Uint16Array.of(0, 255) }];
  const { data, notices } = await encodePicture("tiff", pages, picture, { depth: 16 });
  expect([[...stored(data, Uint16Array)], new Directory(data).text(42113), notices]).toEqual([
    [0, 255],
    "",
    [without("no-data value")],
  ]);
});

test("a PNG gets the tones at their own depth, and a notice for the marker", async () => {
  const { data, notices } = await rewritten(
    tiff([tiffPage(Uint16Array.of(0, 300), 2, { 42113: "0" })]),
    "png",
  );
  expect((await firstPage(data)).data).toEqual(Uint16Array.of(0, 300));
  expect(notices).toEqual(["PNG cannot hold its no-data value, which .tif keeps"]);
});

test.each([
  [{}, 0],
  [{ 42113: "-9999" }, Number.NaN],
])("a sparse tile is empty, with the tags %j", async (tags, blank) => {
  const page = tiffPage(new Int16Array(256).fill(7), 32, {
    257: 1,
    322: 16,
    323: 16,
    324: [0, 8],
    325: [0, 512],
    ...tags,
  });
  expect(await samplesOf(tiff([page]))).toEqual([...Array(16).fill(blank), ...Array(16).fill(7)]);
});

test("GDAL's metadata is kept, but for the statistics of the old values", async () => {
  const scale = '<Item name="SCALE" sample="0" role="scale">0.1</Item>';
  const items = `<GDALMetadata><Item name="STATISTICS_MAXIMUM" sample="0">563</Item>${scale}</GDALMetadata>`;
  const { data, notices } = await rewritten(tiff([tiffPage(new Int16Array(2), 2, { 42112: items })]), "tiff");
  expect(new Directory(data).text(42112)).toBe(`<GDALMetadata>${scale}</GDALMetadata>\0`);
  expect(notices).toEqual([without("stored statistics")]);
});

const placed = (tags = {}) =>
  tiff([
    tiffPage(new Uint8Array(64), 8, {
      33922: Float64Array.of(0, 0, 0, 5000, 9000, 0),
      34264: Float64Array.of(30, 1, 0, 5000, 2, -30, 0, 9000, 0, 0, 0, 0, 0, 0, 0, 1),
      34735: [1, 1, 0, 0],
      50844: Float64Array.of(-1, -1, 4, 4),
      ...tags,
    }),
  ]);

test("a crop stays where it is on the map", async () => {
  const { data, notices } = await cropped(placed(), "tiff", { left: 3, top: 2, width: 4, height: 4 });
  expect(doubles(data, 33922)).toEqual([-3, -2, 0, 5000, 9000, 0]);
  expect(doubles(data, 34264).slice(0, 8)).toEqual([30, 1, 0, 5092, 2, -30, 0, 8946]);
  expect([doubles(data, 50844), new Directory(data).numbers(34735), notices]).toEqual([
    [-1, -1, 2, 1],
    [1, 1, 0, 0],
    [],
  ]);
});

test("map coordinates that a turn or a format cannot keep are missed aloud", async () => {
  const turned = await rewritten(placed({ 274: 3 }), "tiff");
  expect([new Directory(turned.data).entries.has(33922), turned.notices]).toEqual([
    false,
    [without("map coordinates")],
  ]);
  expect((await rewritten(placed(), "png")).notices).toEqual([expect.stringContaining("map coordinates")]);
  expect((await readPicture(placed())).notices).toEqual([]);
});
