import { buffer as gather } from "node:stream/consumers";
import type { Sharp } from "sharp";
import type { RawImage } from "../image.js";
import { bufferOf } from "./bytes.js";
import type { Metadata } from "./picture.js";
import { encodePng } from "./png/write.js";
import { loadSharp } from "./sharp.js";

// WebP and AVIF.

const WEBP_QUALITY = 95;
const AVIF_QUALITY = 90;
/** Higher efforts take several times as long as restoring does, for a few per cent. */
const LOSSLESS_WEBP_EFFORT = 1;
const AVIF_EFFORT = 2;
/** H.273's codes for sRGB and what passes for it: BT.709, unspecified and BT.601. */
const ORDINARY_PRIMARIES = [1, 2];
const ORDINARY_TRANSFERS = [1, 2, 6, 13];

export function isLossyWebp(file: Uint8Array): boolean {
  const bytes = bufferOf(file);
  for (let at = 12; at + 8 <= bytes.length; at += 8 + 2 * Math.ceil(bytes.readUInt32LE(at + 4) / 2)) {
    if (bytes.toString("latin1", at, at + 4) === "VP8 ") return true;
  }
  return false;
}

/** The primaries and transfer fields of an AVIF's colour box, as a view of the file. */
function colourFields(file: Buffer): Buffer | undefined {
  const box = "colrnclx";
  const pixels = file.indexOf("mdat");
  const at = file.subarray(0, pixels < 0 ? undefined : pixels).indexOf(box) + box.length;
  return at >= box.length && at + 4 <= file.length ? file.subarray(at, at + 4) : undefined;
}

/** An AVIF's wide-gamut or HDR colour space, which sharp neither reports nor keeps. */
export function avifColourCodes(file: Uint8Array): Metadata["colourCodes"] {
  const fields = colourFields(bufferOf(file));
  if (!fields) return undefined;
  const [primaries, transfer] = [fields.readUInt16BE(0), fields.readUInt16BE(2)];
  return ORDINARY_PRIMARIES.includes(primaries) && ORDINARY_TRANSFERS.includes(transfer)
    ? undefined
    : { primaries, transfer };
}

/** sharp attaches metadata without touching the samples only when it finds both in one file, so it is given a PNG. */
async function openWithMetadata(image: RawImage, metadata: Metadata, threads?: number): Promise<Sharp> {
  const { icc, exif, xmp, density } = metadata;
  const carrier = await gather(encodePng(image, { icc, exif, xmp, density }, threads));
  const opened = loadSharp()(carrier, { limitInputPixels: false, ignoreIcc: true, failOn: "error" });
  if (icc) opened.keepIccProfile();
  // Neither format has a place for density but EXIF.
  if (exif || density) opened.keepExif();
  if (xmp) opened.keepXmp();
  return opened;
}

/** Lossless unless the source was lossy. */
export async function* encodeWebp(
  image: RawImage,
  metadata: Metadata,
  threads?: number,
): AsyncGenerator<Uint8Array> {
  const options = metadata.storage?.lossy
    ? { quality: WEBP_QUALITY, smartSubsample: true }
    : { lossless: true, effort: LOSSLESS_WEBP_EFFORT };
  yield (await openWithMetadata(image, metadata, threads)).webp({ ...options, exact: true }).toBuffer();
}

export function avifDepth({ data }: RawImage, { storage }: Metadata): 8 | 10 | 12 {
  if (data instanceof Uint8Array) return 8;
  return storage?.bits === 10 ? 10 : 12;
}

export async function* encodeAvif(
  image: RawImage,
  metadata: Metadata,
  threads?: number,
): AsyncGenerator<Uint8Array> {
  const bitdepth = avifDepth(image, metadata);
  const encoded = await (await openWithMetadata(image, metadata, threads))
    .toColourspace(bitdepth > 8 ? "rgb16" : "srgb")
    .avif({ quality: AVIF_QUALITY, effort: AVIF_EFFORT, chromaSubsampling: "4:4:4", bitdepth })
    .toBuffer();
  if (metadata.colourCodes) {
    const fields = colourFields(encoded);
    fields?.writeUInt16BE(metadata.colourCodes.primaries, 0);
    fields?.writeUInt16BE(metadata.colourCodes.transfer, 2);
  }
  yield encoded;
}
