import { buffer as gather } from "node:stream/consumers";
import type { Sharp } from "sharp";
import type { RawImage } from "../engine/image.js";
import { bufferOf } from "./bytes.js";
import { withRecordProperty } from "./metadata/xmp.js";
import type { Metadata } from "./picture.js";
import { encodePng } from "./png/write.js";
import { loadSharp } from "./sharp.js";

// WebP and AVIF.

/** Qualities near the JPEG's. Higher efforts take longer than restoring does, and save under a tenth. */
const LOSSY_WEBP = { quality: 95, smartSubsample: true };
const LOSSLESS_WEBP = { lossless: true, effort: 1, quality: 10 };
const AVIF = { quality: 92, effort: 0, tune: "ssim", chromaSubsampling: "4:4:4" } as const;

export function isLossyWebp(file: Uint8Array): boolean {
  const bytes = bufferOf(file);
  for (let at = 12; at + 8 <= bytes.length; at += 8 + 2 * Math.ceil(bytes.readUInt32LE(at + 4) / 2)) {
    if (bytes.toString("latin1", at, at + 4) === "VP8 ") return true;
  }
  return false;
}

/** sharp attaches metadata without touching the samples only when it finds both in one file, so it is given a PNG. */
async function openWithMetadata(image: RawImage, metadata: Metadata, threads?: number): Promise<Sharp> {
  const { icc, exif, density, record } = metadata;
  const xmp = record ? withRecordProperty(metadata.xmp, record) : metadata.xmp;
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
  const options = metadata.storage?.lossy ? LOSSY_WEBP : LOSSLESS_WEBP;
  yield (await openWithMetadata(image, metadata, threads)).webp({ ...options, exact: true }).toBuffer();
}

export async function* encodeAvif(
  image: RawImage,
  metadata: Metadata,
  threads?: number,
): AsyncGenerator<Uint8Array> {
  const bitdepth = image.data instanceof Uint8Array ? 8 : metadata.storage?.bits === 10 ? 10 : 12;
  yield (await openWithMetadata(image, metadata, threads))
    .toColourspace(bitdepth > 8 ? "rgb16" : "srgb")
    .avif({ ...AVIF, bitdepth })
    .toBuffer();
}
