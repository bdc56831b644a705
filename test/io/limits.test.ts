import { deflateSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { noise, png, pngChunk, sharpOf, tiff, tiffPage, withSegments, words } from "./files.js";

const withChunks = (...chunks) => png({ width: 1, rows: [[0]], chunks });
const packedText = (keyword, text) =>
  pngChunk("zTXt", Buffer.concat([Buffer.from(`${keyword}\0\0`), deflateSync(text)]));
const withXmp = (inside) => withChunks(packedText("XML:com.adobe.xmp", `<r xmlns:tiff="t">${inside}</r>`));
const many = (count, item) => Array.from({ length: count }, (_, at) => item(at)).join("");

/** Pages whose XMP is the first one's, by its offset. */
function sharingOnePacket(pages, packet) {
  const file = tiff([
    { ...tiffPage(new Uint8Array(1), 1), strips: [packet] },
    ...Array(pages).fill(tiffPage(new Uint8Array(1), 1, { 700: { longs: [0] } })),
  ]);
  const stub = Buffer.concat([words(16, 700, 4), words(32, 1, 0)]);
  for (let at = file.indexOf(stub); at >= 0; at = file.indexOf(stub, at))
    file.set(Buffer.concat([words(16, 700, 1), words(32, packet.length, 8)]), at);
  return file;
}

function exifOfOneValue(tags) {
  const entries = Array.from({ length: tags }, (_, tag) =>
    Buffer.concat([words(16, tag, 7), words(32, 12 * tags, 8)]),
  );
  return Buffer.concat([Buffer.from("II*\0"), words(32, 8), words(16, tags), ...entries, words(32, 0)]);
}

async function withScans(count) {
  const jpeg = await sharpOf(noise(8, 8, 1))
    .jpeg()
    .toBuffer();
  return withSegments(jpeg, ...Array(count).fill([0xda, "scan"]));
}

const fits = ["SIMPLE  = T", "BITPIX  = 8", "NAXIS   = 2", "NAXIS1  = 2", "NAXIS2  = 2", "END"]
  .map((card) => card.padEnd(80))
  .join("");
const zeros = gzipSync(Buffer.alloc(1 << 22));

test.each([
  ["nested XMP", () => withXmp("<a>".repeat(20_000) + "</a>".repeat(20_000)), "200 levels"],
  ["XMP of endless elements", () => withXmp("<a/>".repeat(1e6)), "unpacked size of its XMP"],
  [
    "XMP of endless attributes",
    () => withXmp(`<a ${many(5000, (at) => `b${at}=">" `)}/>`),
    "4000 attributes",
  ],
  [
    "XMP of endless namespaces",
    () => withXmp(`<a ${many(600, (at) => `xmlns:b${at}="c" `)}/>`),
    "500 namespaces",
  ],
  [
    "forty packed profiles",
    () => withChunks(...Array(40).fill(packedText("Raw profile type icc", Buffer.alloc(1 << 22)))),
    "its text",
  ],
  ["pages that share a packet", () => sharingOnePacket(400, Buffer.alloc(1 << 20)), "list of pages"],
  ["EXIF whose tags share a value", () => withChunks(pngChunk("eXIf", exifOfOneValue(5000))), "its metadata"],
  [
    "a huge tile",
    () => tiff([tiffPage(new Uint8Array(256), 16, { 259: 8, 322: 20_000, 323: 20_000, 324: 8, 325: 9 })]),
    "its tiles",
  ],
  [
    "a small FITS in a large gzip",
    () => Buffer.concat([gzipSync(fits.padEnd(5760)), ...Array(40).fill(zeros)]),
    "its content",
  ],
  ["endless scans", () => withScans(300), "256 scans"],
])("a file with %s is refused", async (_, make, cause) => {
  await expect(readPicture(await make(), "a")).rejects.toMatchObject({
    code: "LIMIT_EXCEEDED",
    message: expect.stringContaining(cause),
  });
});

test("Photoshop's 200,000 ancestors are within the limits, and are kept", async () => {
  const items = many(200_000, (at) => `<li>xmp.did:${at}</li>`);
  const picture = await readPicture(withChunks(packedText("XML:com.adobe.xmp", `<r>${items}</r>`)));
  expect((await encodePicture("png", picture.pages, picture)).data.includes(items)).toBe(true);
});

test("a lower limit of pixels holds for every format", async () => {
  for (const format of ["png", "jpeg", "tiff", "webp", "avif", "fits"]) {
    const { data } = await encodePicture(format, [noise(20, 10, 3)]);
    await expect(readPicture(data, "a", { maxPixels: 199 })).rejects.toThrow(
      "(20×10, 0.01 megapixels) is over the limit",
    );
    expect((await readPicture(data, "a", { maxPixels: 200 })).pages).toHaveLength(1);
  }
});
