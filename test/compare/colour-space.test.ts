import sharp from "sharp";
import { expect, test } from "vitest";
import { compareSources } from "../../src/compare/compare.js";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { drawScene } from "../../src/simulate/scene.js";
import { pngChunk } from "../io/files.js";

const scene = drawScene(16, 12);
const plain = (await encodePicture("png", [scene])).data;

async function withProfile(name, format = "png") {
  const { icc } = await sharp(await sharp(plain).withIccProfile(name).toBuffer()).metadata();
  return (await encodePicture(format, [scene], { format, metadata: [{ icc }] })).data;
}

function withChunk(type, ...bytes) {
  const END_OF_HEADER = 33;
  const chunk = pngChunk(type, Buffer.from(bytes));
  return Buffer.concat([plain.subarray(0, END_OF_HEADER), chunk, plain.subarray(END_OF_HEADER)]);
}

/** The same samples, in groups that mean the same colours. */
const GROUPS = {
  sRGB: [
    plain,
    await withProfile("srgb"),
    withChunk("sRGB", 0),
    withChunk("cICP", 1, 13, 0, 1),
    withChunk("gAMA", 0, 0, 0xb1, 0x8f),
  ],
  P3: [await withProfile("p3"), await withProfile("p3", "tiff"), withChunk("cICP", 12, 13, 0, 1)],
  PQ: [withChunk("cICP", 9, 16, 0, 1)],
  linear: [withChunk("gAMA", 0, 1, 0x86, 0xa0)],
};

test("equal samples are the same picture only in one colour space, however that is named", async () => {
  const files = Object.entries(GROUPS).flatMap(([space, group]) =>
    group.map((bytes, at) => ({ space, at, bytes })),
  );
  for (const [index, a] of files.entries()) {
    for (const b of files.slice(index)) {
      const { status, differentPixels } = await compareSources(a.bytes, b.bytes, { threshold: 1 });
      expect([status, differentPixels], `${a.space} ${a.at}, ${b.space} ${b.at}`).toEqual([
        a.space === b.space ? "same" : "different",
        0,
      ]);
    }
  }
});

test("raw samples are taken to be in the other picture's space", async () => {
  const [tagged] = GROUPS.P3;
  expect((await compareSources(tagged, { pages: (await readPicture(tagged)).pages })).status).toBe("same");
});
