import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import { encodePicture, readPicture, readRecord } from "../../src/io/index.js";
import { scratchFolder } from "../support/folders.js";
import { noise, sharpOf } from "./files.js";

const NAMESPACES = {
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  dc: "http://purl.org/dc/elements/1.1/",
  xmp: "http://ns.adobe.com/xap/1.0/",
  tiff: "http://ns.adobe.com/tiff/1.0/",
  crs: "http://ns.adobe.com/camera-raw-settings/1.0/",
  darktable: "http://darktable.sf.net/",
};
const declared = Object.entries(NAMESPACES).map(([prefix, name]) => `xmlns:${prefix}="${name}"`);
const xmp = (attributes, elements = "") =>
  `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF ${declared.join(" ")}><rdf:Description ${attributes}>${elements}</rdf:Description></rdf:RDF></x:xmpmeta>`;
const SIDECAR = xmp(
  'xmp:Rating="5" crs:Exposure2012="+1" tiff:Orientation="6"',
  "<dc:subject><rdf:Bag><rdf:li>Café</rdf:li></rdf:Bag></dc:subject><darktable:history>sharpen</darktable:history>",
);
const own = (format) =>
  sharpOf(noise(16, 8, 3))
    .withXmp(xmp('xmp:Rating="1" dc:rights="Mine"'))
    .toFormat(format)
    .toBuffer();
const read = (files) =>
  readPicture(join(scratchFolder(files), Object.keys(files)[0]), undefined, { sidecar: true });

test.each([
  ["a.xmp", "jpeg", false],
  ["a.jpeg.xmp", "jpeg", true],
  ["a.XMP", "png", true],
])("%s gives a %s its rating and keywords, and no develop settings", async (name, format, unchanged) => {
  const file = await own(format);
  const picture = await read({ [`a.${format}`]: file, [name]: SIDECAR });
  const record = { version: "1", content: "unchanged" };
  const { data, notices } = await encodePicture(format, picture.pages, picture, { unchanged, record });
  const text = (await sharp(data).metadata()).xmp.toString();
  expect(text).toMatch(/Mine.*<xmp:Rating>5<.*Café/);
  expect([/Rating="1"|Exposure|sharpen|Orientation/.test(data.toString()), notices]).toEqual([false, []]);
  expect((await readRecord(data)).isUnedited).toBe(true);
  if (unchanged) expect(await sharp(data).raw().toBuffer()).toEqual(await sharp(file).raw().toBuffer());
});

test("the sidecar with the picture's whole name overrules the other", async () => {
  const picture = await read({
    "a.png": await own("png"),
    "a.xmp": SIDECAR,
    "a.png.xmp": xmp('xmp:Rating="3"'),
  });
  expect(
    Buffer.from(picture.metadata[0].xmp)
      .toString()
      .match(/Rating[^>]*>\d|Café/g),
  ).toEqual(["Café", expect.stringMatching(/3$/)]);
});

test("a damaged sidecar is named, and the picture's own XMP stays", async () => {
  const { metadata, notices } = await read({ "a.png": await own("png"), "a.xmp": SIDECAR.slice(0, -30) });
  expect([Buffer.from(metadata[0].xmp).includes("Mine"), notices]).toEqual([
    true,
    [expect.stringContaining("a.xmp")],
  ]);
});
