import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DOMParser } from "@xmldom/xmldom";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { Directory } from "../../src/io/tiff/directory.js";
import { scratchFolder } from "../support/folders.js";
import { cropped, rewritten, tiff, tiffPage, without, words } from "./files.js";

const PLANES = [1, 2, 3].map((plane) => [1, 2, 3, 4, 5, 6].map((value) => 1000 * plane + value));
const CROP = { left: 1, top: 0, width: 2, height: 1 };
const planesOf = async (file) => (await readPicture(file)).pages.map(({ data }) => [...data]);
const descriptionOf = (file) => new Directory(file).text(270).slice(0, -1);
const pageOf = (plane, tags = {}) => tiffPage(Uint16Array.from(PLANES[plane]), 3, tags);

describe("a stack with one directory", () => {
  const stack = (tags) => tiffPage(Uint16Array.from(PLANES.flat()), 3, { 257: 2, 279: 12, ...tags });

  test.each([
    ["tifffile's", { 270: '{"shape": [3, 2, 3], "truncated": true}' }, '{"shape": [3, 2, 3]}'],
    ["a newer tifffile's", { 270: '{"truncated": true, "shape": [3, 2, 3]}' }, '{"shape": [3, 2, 3]}'],
    ["an old tifffile's", { 270: "shape=(3, 2, 3)" }, "shape=(3, 2, 3)"],
    ["ImageJ's", { 270: "ImageJ=1.53\nimages=3\nslices=3\n" }, "ImageJ=1.53\nimages=3\nslices=3\n"],
    ["MetaMorph's, in two strips", { 33629: [0, 0, 0], 273: [8, 14], 278: 1, 279: [6, 6] }, ""],
  ])("%s is read whole, and written with a directory for each plane", async (_, tags, description) => {
    const file = tiff([stack(tags)]);
    expect(await planesOf(file)).toEqual(PLANES);
    const { data, notices } = await rewritten(file, "tiff");
    expect([(await sharp(data).metadata()).pages, descriptionOf(data)]).toEqual([3, description]);
    expect(await planesOf(data)).toEqual(PLANES);
    expect(notices).toEqual(33629 in tags ? [without("TIFF tag 33629")] : []);
  });

  test("may be followed by another", async () => {
    const series = stack({ 270: '{"shape": [3, 2, 3], "truncated": true}' });
    expect(await planesOf(tiff([series, series]))).toEqual([...PLANES, ...PLANES]);
  });

  test("is not made up where each page repeats the description, as Bio-Formats has it", async () => {
    const file = tiff([0, 1, 2].map((plane) => pageOf(plane, { 270: "ImageJ=\nimages=3\n" })));
    expect(await planesOf(file)).toEqual(PLANES);
  });

  test("is not made up from a stale description", async () => {
    const file = tiff([pageOf(0, { 270: '{"shape": [3, 2, 3]}' })]);
    expect(await planesOf(file)).toEqual([PLANES[0]]);
    const { data, notices } = await rewritten(file, "tiff");
    expect([descriptionOf(data), notices]).toEqual(["", [without("description of the array's shape")]]);
  });
});

test.each([
  ['{"shape": [2, 2, 3], "axes": "ZYX", "gain": NaN}', '{"shape": [2, 1, 2], "axes": "ZYX", "gain": NaN}'],
  ['{"shape": [1, 2, 2, 3, 1]}', '{"shape": [1, 2, 1, 2, 1]}'],
  ["ImageJ=1.53\nimages=2\nxorigin=10.0\nyorigin=5.0\n", "ImageJ=1.53\nimages=2\nxorigin=9\nyorigin=5\n"],
])("after a crop, %j is still true", async (before, after) => {
  const { data, notices } = await cropped(tiff([pageOf(0, { 270: before }), pageOf(1)]), "tiff", CROP);
  expect([descriptionOf(data), notices]).toEqual([after, []]);
});

test("a stack's description goes into no other format, and its calibration is missed aloud", async () => {
  const { data, notices } = await rewritten(tiff([pageOf(0, { 270: "ImageJ=1.53\nunit=um\n" })]), "png");
  expect([data.includes("ImageJ"), notices]).toEqual([
    false,
    [expect.stringContaining("ImageJ calibration")],
  ]);
});

test("a crop takes ImageJ's selection out, and leaves its labels", async () => {
  const [mark, selection, labels] = [0x494a494a, 0x726f6920, 0x6c61626c];
  const blocks = Buffer.concat([words(32, mark, selection, 1, labels, 1), Buffer.from("IoutA\0")]);
  const file = tiff([pageOf(0, { 270: "ImageJ=1.53\n", 50838: { longs: [20, 4, 2] }, 50839: blocks })]);
  expect((await rewritten(file, "tiff")).data.includes(blocks)).toBe(true);
  const { data, notices } = await cropped(file, "tiff", CROP);
  expect(new Directory(data).numbers(50838)).toEqual([12, 2]);
  expect(new Directory(data).text(50839)).toBe(`${words(32, mark, labels, 1).toString("latin1")}A\0`);
  expect(notices).toEqual([without("marked regions")]);
});

describe("OME-XML", () => {
  const run = (place, file = "a") =>
    `<TiffData ${place}><UUID FileName="${file}.ome.tif">urn:uuid:${file}</UUID></TiffData>`;
  const image = (id, sizes, inner) =>
    `<Image ID="Image:${id}" Name="5 µm &#956;"><Pixels DimensionOrder="XYZCT" Type="uint16" SizeX="3" SizeY="2" ${sizes}>${inner}</Pixels></Image>`;
  const ome = (inner, root = 'UUID="urn:uuid:a"') =>
    Buffer.from(
      `<?xml version="1.0" encoding="UTF-8"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" ${root}>${inner}</OME>\0`,
    );
  const TWO_SLICES = 'SizeZ="2" SizeC="1" SizeT="1"';
  const twoSlices = ome(image(0, TWO_SLICES, run('IFD="0"') + run('FirstZ="1" IFD="1"')));
  const xmlOf = (file) => Buffer.from(new Directory(file).descriptions[0]).toString().slice(0, -1);
  /** For each element of this name, these attributes joined by spaces. */
  const listed = (file, name, ...attributes) =>
    [...new DOMParser().parseFromString(xmlOf(file), "text/xml").getElementsByTagName(name)].map((element) =>
      attributes.map((attribute) => element.getAttribute(attribute)).join(" "),
    );
  const runsOf = (file) => listed(file, "TiffData", "FirstZ", "FirstC", "FirstT", "IFD", "PlaneCount");

  test("names no file, even when nothing was restored, and keeps its text", async () => {
    const picture = await readPicture(tiff([pageOf(0, { 270: twoSlices }), pageOf(1)]));
    for (const unchanged of [false, true]) {
      const { data, notices } = await encodePicture("tiff", picture.pages, picture, { unchanged });
      expect(xmlOf(data)).not.toMatch(/uuid|FileName/i);
      expect([runsOf(data), notices]).toEqual([["0 0 0 0 1", "1 0 0 1 1"], []]);
      expect(listed(data, "Image", "Name")).toEqual(["5 µm μ"]);
    }
  });

  test("follows the pages when a reduced copy between them is dropped", async () => {
    const main = image(0, TWO_SLICES, run('IFD="0"') + run('FirstZ="1" IFD="2"'));
    const preview = image(1, 'SizeZ="1" SizeC="1" SizeT="1"', run('IFD="1"'));
    const description = ome(
      `<Dataset><ImageRef ID="Image:0"/><ImageRef ID="Image:1"/></Dataset>${main}${preview}`,
    );
    const file = tiff([pageOf(0, { 270: description }), pageOf(1, { 254: 1 }), pageOf(2)]);
    const { data, notices } = await rewritten(file, "tiff");
    expect([runsOf(data), listed(data, "ImageRef", "ID")]).toEqual([["0 0 0 0 1", "1 0 0 1 1"], ["Image:0"]]);
    expect([await planesOf(data), notices]).toEqual([[PLANES[0], PLANES[2]], [without("reduced copies")]]);
  });

  test.each([
    ["its UUID", 'UUID="urn:uuid:b"', "renamed.tif"],
    ["its name", "", "b.ome.tif"],
  ])("of one file of a set, known by %s, describes that file alone", async (_, root, name) => {
    const channels = '<Channel ID="Channel:0" Name="DAPI"/><Channel ID="Channel:1" Name="GFP"/>';
    const runs = run('PlaneCount="2"') + run('FirstC="1" PlaneCount="2"', "b");
    const records = [0, 1].map((c) => `<Plane TheZ="1" TheC="${c}" TheT="0" DeltaT="${c + 7}"/>`).join("");
    const description = ome(image(0, 'SizeZ="2" SizeC="2" SizeT="1"', channels + runs + records), root);
    const path = join(scratchFolder(), name);
    writeFileSync(path, tiff([pageOf(0, { 270: description }), pageOf(1)]));
    const { data, notices } = await rewritten(path, "tiff");
    expect(runsOf(data)).toEqual(["0 0 0 0 1", "1 0 0 1 1"]);
    expect([listed(data, "Pixels", "SizeZ", "SizeC"), listed(data, "Channel", "Name")]).toEqual([
      ["2 1"],
      ["GFP"],
    ]);
    expect(listed(data, "Plane", "TheZ", "TheC", "DeltaT")).toEqual(["1 0 8"]);
    expect(notices).toEqual([without("links to the other files of its OME set")]);
  });

  test("that only points to another file is dropped", async () => {
    const description = ome('<BinaryOnly MetadataFile="set.companion.ome" UUID="urn:uuid:c"/>');
    const { data, notices } = await rewritten(tiff([pageOf(0, { 270: description })]), "tiff");
    expect([data.includes("companion"), notices]).toEqual([false, [expect.stringContaining("OME-XML")]]);
  });

  test("gives the size of a crop, without the regions that were drawn on the whole", async () => {
    const marked = image(0, TWO_SLICES, "<TiffData/>").replace("</Image>", '<ROIRef ID="ROI:0"/></Image>');
    const file = tiff([pageOf(0, { 270: ome(`${marked}<ROI ID="ROI:0"/>`) }), pageOf(1)]);
    const { data, notices } = await cropped(file, "tiff", CROP);
    expect([listed(data, "Pixels", "SizeX", "SizeY"), runsOf(data)]).toEqual([
      ["2 1"],
      ["0 0 0 0 1", "1 0 0 1 1"],
    ]);
    expect([xmlOf(data).includes("ROI"), notices]).toEqual([false, [without("marked regions")]]);
  });

  test("follows a turn, and peaks that pass the camera's depth", async () => {
    const sizes = `${TWO_SLICES} PhysicalSizeX="0.1" PhysicalSizeY="0.2" SignificantBits="10"`;
    const file = tiff([
      pageOf(0, { 270: ome(image(0, sizes, "<TiffData/>")), 274: 6 }),
      pageOf(1, { 274: 6 }),
    ]);
    const { data } = await rewritten(file, "tiff");
    expect(
      listed(data, "Pixels", "SizeX", "SizeY", "PhysicalSizeX", "PhysicalSizeY", "SignificantBits"),
    ).toEqual(["2 3 0.2 0.1 16"]);
  });

  test("is kept beside ImageJ's description, as Micro-Manager writes the two", async () => {
    const file = tiff([pageOf(0, { 270: twoSlices, 271: "ImageJ=1.53\nslices=2\n" }), pageOf(1)]);
    file.writeUInt16LE(270, file.indexOf(words(16, 271, 2)));
    const { data } = await rewritten(file, "tiff");
    expect([runsOf(data).length, descriptionOf(data)]).toEqual([2, "ImageJ=1.53\nslices=2\n"]);
  });
});

describe("channels that are neither colour nor alpha", () => {
  const samples = (channels) => Uint16Array.from({ length: 2 * channels }, (_, at) => at + 1);

  test.each([
    [
      "two",
      { 277: 2 },
      [
        [1, 3],
        [2, 4],
      ],
      [0],
    ],
    [
      "two, in planes",
      { 277: 2, 284: 2, 273: [8, 12], 279: [4, 4] },
      [
        [1, 2],
        [3, 4],
      ],
      [0],
    ],
    ["five", { 277: 5, 338: [0, 0, 0, 0] }, [1, 2, 3, 4, 5].map((first) => [first, first + 5]), [0, 0, 0, 0]],
    [
      "infrared beside RGB",
      { 262: 2, 277: 4, 338: 0 },
      [
        [1, 2, 3, 5, 6, 7],
        [4, 8],
      ],
      [0],
    ],
    [
      "alpha between two",
      { 277: 3, 338: [2, 0] },
      [
        [1, 2, 4, 5],
        [3, 2, 6, 5],
      ],
      [2, 0],
    ],
  ])("%s: each is a page, and goes back to its place", async (_, tags, pages, extras) => {
    const file = tiff([1, 2].map(() => tiffPage(samples(tags[277]), 2, tags)));
    expect(await planesOf(file)).toEqual([...pages, ...pages]);
    const { data, notices } = await rewritten(file, "tiff");
    const page = new Directory(data);
    expect([page.number(277), page.number(284), page.numbers(338)]).toEqual([
      tags[277],
      tags[284] ?? 1,
      extras,
    ]);
    expect([await planesOf(data), (await sharp(data).metadata()).pages, notices]).toEqual([
      [...pages, ...pages],
      2,
      [],
    ]);
  });
});
