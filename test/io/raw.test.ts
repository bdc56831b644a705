import { describe, expect, test } from "vitest";
import { Budget } from "../../src/io/budget.js";
import { defaultFormat, encodePicture, originOf, readPicture } from "../../src/io/index.js";
import { rawExif, rawXmp } from "../../src/io/raw/exif.js";
import { Directory } from "../../src/io/tiff/directory.js";
import { noise, packed, sharpOf, tiff, withSegments } from "./files.js";
import { GREYS, MAKERS, RATING } from "./makers.js";
import { box, dng, dot, NEUTRAL, SRGB_TO_SENSOR } from "./samples.js";

/** Quarters: orange and blue above, grey and a lamp that fills the green sites alone below. */
const LIGHTS = [
  [0.6, 0.2, 0.05],
  [0.05, 0.1, 0.4],
  [0.18, 0.18, 0.18],
  [1.5, 1.5, 1.5],
];
const quarters = (tags) => dng(96, 64, (x, y) => LIGHTS[Number(x >= 48) + 2 * Number(y >= 32)], tags);
const middles = ({ data, width, height }) =>
  [0, 1, 2, 3].map((quarter) => {
    const at =
      3 * (Math.floor(height * (quarter < 2 ? 0.25 : 0.75)) * width + width * (quarter % 2 ? 0.75 : 0.25));
    return [...data.subarray(at, at + 3)].map((level) => level / 65535);
  });
const near = (rows) => rows.map((row) => row.map((value) => expect.closeTo(value, 2)));
const tone = (light) => 1.055 * Math.min(1, light) ** (1 / 2.4) - 0.055;
const TONES = LIGHTS.map((light) => light.map(tone));

function samplesOfDng(file) {
  const page = new Directory(file);
  const [[start], lengths] = [page.numbers(273), page.numbers(279)];
  const data = new Uint16Array(
    new Uint8Array(
      file.subarray(
        start,
        start +
          dot(
            lengths,
            lengths.map(() => 1),
          ),
      ),
    ).buffer,
  );
  return { data, width: page.number(256), height: page.number(257) };
}

describe("camera raw", () => {
  test("becomes 16-bit sRGB under the camera's white balance, with white highlights", async () => {
    const picture = await readPicture(quarters({ 315: "Somebody" }));
    expect(middles(picture.pages[0])).toEqual(near(TONES));
    expect([defaultFormat(picture), originOf(picture).isRaw, picture.original]).toEqual([
      "tiff",
      true,
      undefined,
    ]);
    const { data, notices } = await encodePicture("tiff", picture.pages, picture);
    const page = new Directory(data);
    expect([page.text(315), page.text(272), page.child(34665).number(40961), notices]).toEqual([
      "Somebody\0",
      "Model\0",
      1,
      [],
    ]);
    expect(page.text(34675)).toContain("acsp");
  });

  test("is turned upright", async () => {
    const [page] = (await readPicture(quarters({ 274: 6 }))).pages;
    expect([page.width, middles(page)]).toEqual([64, near([2, 0, 3, 1].map((quarter) => TONES[quarter]))]);
  });

  test("as a DNG holds the sensor's readings, past white too, and develops as before", async () => {
    const picture = await readPicture(quarters(), "a.dng", { output: "dng" });
    const { data } = await encodePicture("dng", picture.pages, picture);
    const readings = LIGHTS.map((light) => SRGB_TO_SENSOR.map((row) => Math.min(1, dot(row, light))));
    expect(middles(samplesOfDng(data))).toEqual(near(readings));
    expect([new Directory(data).number(262), [new Directory(data).numbers(50728)]]).toEqual([
      34892,
      near([NEUTRAL]),
    ]);
    expect(middles((await readPicture(data)).pages[0])).toEqual(near(TONES));
  });

  test("gets a colour matrix where it had none of a DNG's, and can come back from sRGB", async () => {
    const picture = await readPicture(quarters());
    picture.metadata[0].raw.profile = [];
    const { data } = await encodePicture("dng", picture.pages, picture);
    expect(middles((await readPicture(data)).pages[0]).slice(0, 3)).toEqual(near(TONES.slice(0, 3)));
  });

  test("is refused if cut off or too large, and nothing else is written as a DNG", async () => {
    await expect(readPicture(quarters({ 273: 2000 }))).rejects.toThrow("cut off or damaged");
    await expect(readPicture(quarters(), "a.dng", { maxPixels: 1000 })).rejects.toThrow("over the limit");
    await expect(readPicture(quarters({ 256: 12000, 257: 12000 }))).rejects.toThrow("110 megapixels");
    await expect(encodePicture("dng", [noise(4, 4, 3)])).rejects.toThrow("only from camera raw");
  });

  test("of Canon and Fujifilm gives its EXIF from their own places", async () => {
    const block = (tags) => tiff([{ strips: [Buffer.alloc(2)], tags }]);
    const boxes = [
      box("CMT1", block({ 315: "Somebody" })),
      box("CMT2", block({ 37500: "notes", 42036: "Lens" })),
    ];
    const jpeg = withSegments(
      await sharpOf(noise(8, 8, 3))
        .jpeg()
        .toBuffer(),
      [0xe1, "Exif\0\0", block({ 315: "Other" })],
    );
    const [canon, fuji] = [
      [box("ftyp", "crx "), box("moov", ...boxes)],
      [Buffer.from("FUJIFILMCCD".padEnd(84)), packed([92, jpeg.length], 32), jpeg],
    ].map((parts) => new Directory(rawExif(Buffer.concat(parts), { make: "A", model: "B" }, new Budget(0))));
    expect([canon.text(315), [...canon.child(34665).entries.keys()], fuji.text(315)]).toEqual([
      "Somebody\0",
      [273, 279, 40961, 42036],
      "Other\0",
    ]);
  });
});

describe.each(Object.entries(MAKERS))("a file built as %s", (_, { build, model }) => {
  test("is known by its content, and comes out grey, upright and described", async () => {
    const picture = await readPicture(await build());
    const [{ data, width, height }] = picture.pages;
    expect([picture.format, picture.notices]).toEqual(["raw", []]);
    const colours = [0.25, 0.75].map((share) => {
      const at = 3 * (Math.floor(share * height) * width + (width >> 1));
      return [...data.subarray(at, at + 3)].map((level) => level / 65535);
    });
    // Each camera's own white lies a few percent under the top of its scale.
    expect(colours).toEqual(GREYS.map((grey) => Array(3).fill(expect.closeTo(tone(grey), 1.7))));
    const page = new Directory((await encodePicture("tiff", picture.pages, picture)).data);
    expect([page.text(272), page.text(315), page.number(274) ?? 1]).toEqual([`${model}\0`, "Somebody\0", 1]);
    expect(page.text(700)).toMatch(/Rating(="|>)4/);
  });

  test("is refused if its last rows are missing", async () => {
    await expect(readPicture((await build()).subarray(0, -2000))).rejects.toThrow("cut off or damaged");
  });
});

test("a camera that LibRaw has no colours for gets a notice", async () => {
  const { notices } = await readPicture(MAKERS.NEF.build({ 272: "NIKON Y 1000" }));
  expect(notices).toEqual([expect.stringContaining("does not know this camera's colours")]);
});

test("a CR3 gives the XMP of its own box", () => {
  const marked = (mark, text) => box("uuid", Buffer.from(mark, "hex"), text);
  const file = Buffer.concat([
    box("ftyp", "crx "),
    marked("eaf42b5e1c984b88b9fbb7dc406e4d16", "a preview"),
    marked("be7acfcb97a942e89c71999491e3afac", RATING),
  ]);
  expect(String(rawXmp(file, new Budget(0)))).toBe(RATING);
});
