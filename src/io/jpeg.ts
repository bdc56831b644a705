import type { RawImage } from "../engine/image.js";
import { bufferOf, detached, hasText } from "./bytes.js";
import { EXIF_PREFIX } from "./exif.js";
import type { Density, Metadata } from "./picture.js";
import { loadSharp } from "./sharp.js";

const MARKER = { jfif: 0xe0, exifOrXmp: 0xe1, icc: 0xe2, iptc: 0xed, comment: 0xfe, startOfScan: 0xda };
const XMP_PREFIX = "http://ns.adobe.com/xap/1.0/\0";
const ICC_PREFIX = "ICC_PROFILE\0";
const JFIF_PREFIX = "JFIF\0";
const JFIF_UNITS = ["none", "inch", "centimetre"] as const;
const SEGMENT_BYTES = 65533;
/** With full-resolution colour, this keeps the fine detail that restoring has just brought back. */
const QUALITY = 95;

/** The most that a JPEG can hold of each. A profile may be split over 255 segments. */
export const JPEG_CAPACITY = {
  exif: SEGMENT_BYTES - EXIF_PREFIX.length,
  xmp: SEGMENT_BYTES - XMP_PREFIX.length,
  icc: 255 * (SEGMENT_BYTES - ICC_PREFIX.length - 2),
};

/** What sharp does not report: the density of each axis, captions and comments. */
export function readJpegMetadata(file: Uint8Array): Metadata {
  const bytes = bufferOf(file);
  const segments: NonNullable<Metadata["jpegSegments"]> = [];
  let density: Density | undefined;
  for (let at = 2; at + 4 <= bytes.length && bytes[at] === 0xff && bytes[at + 1] !== MARKER.startOfScan; ) {
    const marker = bytes[at + 1];
    const end = at + 2 + bytes.readUInt16BE(at + 2);
    const body = bytes.subarray(at + 4, end);
    if (marker === MARKER.iptc || marker === MARKER.comment) segments.push({ marker, body: detached(body) });
    if (marker === MARKER.jfif && hasText(body, JFIF_PREFIX) && body.length >= 12) {
      const [unit, x, y] = [JFIF_UNITS[body[7]], body.readUInt16BE(8), body.readUInt16BE(10)];
      if (unit && x > 0 && y > 0 && (unit !== "none" || x !== y)) density = { x, y, unit };
    }
    at = end;
  }
  return { density, jpegSegments: segments };
}

/** Encodes 8-bit grey or RGB. The metadata is spliced in, since sharp would convert the samples to a profile. */
export async function* encodeJpeg(
  { data, width, height, channels }: RawImage,
  metadata: Metadata,
): AsyncGenerator<Uint8Array> {
  const encoded = await loadSharp()(data, { raw: { width, height, channels }, limitInputPixels: false })
    .toColourspace(channels === 1 ? "b-w" : "srgb")
    // Optimised tables would hold the whole picture's coefficients in memory.
    .jpeg({ quality: QUALITY, chromaSubsampling: "4:4:4", optimiseCoding: false })
    .toBuffer();
  yield Buffer.concat([encoded.subarray(0, 2), ...metadataSegments(metadata)]);
  yield encoded.subarray(encoded[3] === MARKER.jfif ? 4 + encoded.readUInt16BE(4) : 2);
}

function* metadataSegments({ density, exif, xmp, icc, jpegSegments = [] }: Metadata): Generator<Uint8Array> {
  yield segment(MARKER.jfif, JFIF_PREFIX, jfifBody(density));
  if (exif) yield segment(MARKER.exifOrXmp, EXIF_PREFIX, exif);
  if (xmp) yield segment(MARKER.exifOrXmp, XMP_PREFIX, xmp);
  const pieceBytes = JPEG_CAPACITY.icc / 255;
  const pieces = Math.ceil((icc?.length ?? 0) / pieceBytes);
  for (let piece = 0; icc && piece < pieces; piece++) {
    const prefix = ICC_PREFIX + String.fromCharCode(piece + 1, pieces);
    yield segment(MARKER.icc, prefix, icc.subarray(piece * pieceBytes, (piece + 1) * pieceBytes));
  }
  for (const { marker, body } of jpegSegments) yield segment(marker, "", body);
}

function jfifBody(density: Density | undefined): Buffer {
  const fits = density && [density.x, density.y].every((value) => value >= 1 && value <= 0xffff);
  const { x, y, unit }: Density = fits ? density : { x: 1, y: 1, unit: "none" };
  const body = Buffer.from([1, 1, JFIF_UNITS.indexOf(unit), 0, 0, 0, 0, 0, 0]);
  body.writeUInt16BE(Math.round(x), 3);
  body.writeUInt16BE(Math.round(y), 5);
  return body;
}

function segment(marker: number, prefix: string, body: Uint8Array): Buffer {
  const bytes = Buffer.concat([Uint8Array.of(0xff, marker, 0, 0), Buffer.from(prefix, "latin1"), body]);
  bytes.writeUInt16BE(bytes.length - 2, 2);
  return bytes;
}
