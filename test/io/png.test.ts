import { inflateSync } from "node:zlib";
import sharp from "sharp";
import { expect, test } from "vitest";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { listChunks } from "../../src/io/png/chunks.js";
import { drawScene } from "../../src/simulate/scene.js";
import { firstPage, noise, packed, png, pngChunk, rewritten, sharpOf } from "./files.js";

const KINDS = [8, 16].flatMap((bits) => [
  [bits, 1, 0],
  [bits, 2, 4],
  [bits, 3, 2],
  [bits, 4, 6],
]);

test.each(KINDS)(
  "%i bits in %i channels are read and written exactly",
  async (bits, channels, colourType) => {
    const image = noise(7, 5, channels, bits === 8 ? Uint8Array : Uint16Array);
    const rows = Array.from({ length: 5 }, (_, y) => [
      ...image.data.subarray(y * 7 * channels, (y + 1) * 7 * channels),
    ]);
    const file = png({ width: 7, bits, colourType, rows });
    expect(await firstPage(file)).toEqual(image);
    const { data, notices } = await rewritten(file, "png");
    expect(await firstPage(data)).toEqual(image);
    expect(notices).toEqual([]);
  },
);

test.each([1, 2, 4])("%i-bit grey fills the 8-bit scale, and its new depth is announced", async (bits) => {
  const file = png({ width: 3, bits, rows: [[0, 1, 2 ** bits - 1]] });
  expect([...(await firstPage(file)).data]).toEqual([0, 255 / (2 ** bits - 1), 255]);
  expect((await rewritten(file, "png")).notices).toEqual([expect.stringContaining(`${bits}-bit`)]);
});

test("a palette with transparency becomes RGBA", async () => {
  const chunks = [pngChunk("PLTE", [1, 2, 3, 200, 100, 50]), pngChunk("tRNS", [128])];
  const file = png({ width: 2, bits: 1, colourType: 3, rows: [[0, 1]], chunks });
  const { data, notices } = await rewritten(file, "png");
  expect([...(await firstPage(data)).data]).toEqual([1, 2, 3, 128, 200, 100, 50, 255]);
  expect(notices).toEqual([expect.stringContaining("palette")]);
});

test("an interlaced file is read", async () => {
  const image = noise(19, 13, 3);
  expect(await firstPage(await sharpOf(image).png({ progressive: true }).toBuffer())).toEqual(image);
});

test.each([
  [3, 8],
  [1, 16],
])("bands join into one sound stream on any threads (%i channels, %i bits)", async (channels, depth) => {
  const image = drawScene(1001, 611, { channels, depth });
  const [one, four] = await Promise.all(
    [1, 4].map((threads) => encodePicture("png", [image], undefined, { threads })),
  );
  expect(one.data.equals(four.data)).toBe(true);
  expect(
    Buffer.compare(
      ...[(await firstPage(one.data)).data, image.data].map(({ buffer }) => Buffer.from(buffer)),
    ),
  ).toBe(0);
  // Node's inflate verifies the checksum over all bands.
  const bands = listChunks(one.data).filter(({ type }) => type === "IDAT");
  expect(bands.length).toBeGreaterThan(2);
  expect(inflateSync(Buffer.concat(bands.map(({ body }) => body))).length).toBe(
    image.data.byteLength + image.height,
  );
  const thorough = await sharpOf(image).png({ adaptiveFiltering: true }).toBuffer();
  expect(one.data.length).toBeLessThan(1.3 * thorough.length);
});

test("repeated marks on a flat ground compress to almost nothing", async () => {
  const marks = noise(40, 30, 1).data.map((value) => (value < 12 ? value : 255));
  const data = Uint8Array.from(
    { length: 1200 * 900 },
    (_, at) => marks[(Math.floor(at / 1200) % 30) * 40 + (at % 40)],
  );
  expect(
    (await encodePicture("png", [{ data, width: 1200, height: 900, channels: 1 }])).data.length,
  ).toBeLessThan(data.length / 40);
});

test("gamma, text and an uneven density are kept, and gamma does not touch the samples", async () => {
  const chunks = [
    pngChunk("gAMA", packed([100000], 32)),
    pngChunk("pHYs", Buffer.concat([packed([11811, 5000], 32), Buffer.of(1)])),
    pngChunk("tEXt", "Author\0Somebody"),
  ];
  const file = png({ width: 2, rows: [[10, 128]], chunks });
  const { data } = await rewritten(file, "png");
  for (const chunk of chunks) expect(data.includes(chunk)).toBe(true);
  expect([...(await sharp(data).toColourspace("b-w").raw().toBuffer())]).toEqual([10, 128]);
  expect((await rewritten(file, "jpeg")).notices).toEqual([expect.stringContaining("gamma of 1.00")]);
});

test("each chunk has the checksum that the specification gives", async () => {
  const { data } = await encodePicture("png", [noise(30, 20, 3)]);
  for (const { type, body } of [...listChunks(data), { type: "IEND", body: "" }])
    expect([type, data.includes(pngChunk(type, body))]).toEqual([type, true]);
});

test("a picture can be sent to a worker thread", async () => {
  const picture = await readPicture(
    await sharpOf(noise(4, 4, 3))
      .withMetadata()
      .png()
      .toBuffer(),
  );
  const direct = await encodePicture("tiff", picture.pages, picture);
  const clone = structuredClone(picture);
  expect(await encodePicture("tiff", clone.pages, clone)).toEqual(direct);
});
