import type { Size } from "../engine/image.js";
import { bufferOf, detached } from "./bytes.js";
import { animated, damaged } from "./faults.js";
import { densityOf, exifOrientation, openExif, withoutExifPrefix } from "./metadata/exif.js";
import type { StoredPage } from "./picture.js";
import { decodePixels, type Reading } from "./reading.js";

const FIRST_CHUNK = 12;
const FLAG = { animation: 2, alpha: 16 };
const SIDE_MASK = 0x3fff;

export async function readWebp(file: Uint8Array, reading: Reading): Promise<StoredPage[]> {
  const chunks = chunksOf(bufferOf(file));
  const { hasAlpha, ...size } = headerOf(chunks);
  reading.budget.admit([size]);
  const [icc, xmp, block] = ["ICCP", "XMP ", "EXIF"].map((type) => chunks.get(type));
  const exif = block && withoutExifPrefix(block);
  return [
    {
      ...(await decodePixels(reading, "webp", file, { bits: 8, channels: hasAlpha ? 4 : 3 })),
      orientation: exifOrientation(exif),
      metadata: {
        storage: { kind: "unsigned", bits: 8, lossy: chunks.has("VP8 ") },
        icc: icc && detached(icc),
        xmp: xmp && detached(xmp),
        exif,
        density: densityOf(openExif(exif)),
      },
    },
  ];
}

/** The first of each type. */
function chunksOf(file: Buffer): Map<string, Buffer> {
  const chunks = new Map<string, Buffer>();
  for (let at = FIRST_CHUNK; at + 8 <= file.length; ) {
    const [type, length] = [file.toString("latin1", at, at + 4), file.readUInt32LE(at + 4)];
    if (!chunks.has(type)) chunks.set(type, file.subarray(at + 8, at + 8 + length));
    at += 8 + length + (length % 2);
  }
  return chunks;
}

function headerOf(chunks: Map<string, Buffer>): Size & { hasAlpha: boolean } {
  const [extended, lossy, lossless] = ["VP8X", "VP8 ", "VP8L"].map((type) => chunks.get(type));
  if (extended && extended[0] & FLAG.animation) throw animated();
  // The decoder refuses a canvas that differs from its picture.
  if (lossless && lossless.length >= 5) {
    const fields = lossless.readUInt32LE(1);
    const hasAlpha = ((fields >>> 28) & 1) === 1 || ((extended?.[0] ?? 0) & FLAG.alpha) !== 0;
    return { width: (fields & SIDE_MASK) + 1, height: ((fields >>> 14) & SIDE_MASK) + 1, hasAlpha };
  }
  if (!lossy || lossy.length < 10) throw damaged("it has no header");
  const [width, height] = [6, 8].map((at) => lossy.readUInt16LE(at) & SIDE_MASK);
  return { width, height, hasAlpha: chunks.has("ALPH") };
}
