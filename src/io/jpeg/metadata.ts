import type { Budget } from "../budget.js";
import { detached, hasText, piecesOf } from "../bytes.js";
import { likeliestDensity } from "../metadata/density.js";
import { densityOf, EXIF_PREFIX, openExif, startsLikeExif } from "../metadata/exif.js";
import { EXTRAS, type LeftOut } from "../metadata/framing.js";
import { PHOTOSHOP_PREFIX } from "../metadata/photoshop.js";
import type { Density, Metadata } from "../picture.js";
import { holdsRecord } from "../record.js";
import { attachmentsOf, INDEX_PREFIX } from "./attachments.js";
import {
  encodeSegment,
  isApplication,
  JFIF_PREFIX,
  JFIF_UNITS,
  MARKER,
  SEGMENT_BYTES,
  type Segment,
} from "./segments.js";
import { EXTENSION_PREFIX, joinedXmp, XMP_PREFIX, xmpSegments } from "./xmp.js";

export const ICC_PREFIX = "ICC_PROFILE\0";
/** Each piece of a profile starts with its number and their count, a byte each. */
const ICC_PIECE_BYTES = SEGMENT_BYTES - ICC_PREFIX.length - 2;
const MOST_ICC_PIECES = 255;
const JFIF_BYTES = 7;
/** The last byte of EXIF's prefix is padding, and is not always zero. */
const EXIF_MARK = EXIF_PREFIX.slice(0, -1);
/** Photoshop's note of the quality that it saved at. */
const QUALITY_NOTE = "Ducky";
/** The segments that are read into fields, or that speak of this one encoding of the picture. */
const ACCOUNTED: [marker: number, prefix: string][] = [
  [MARKER.jfif, ""],
  ...[EXIF_MARK, XMP_PREFIX, EXTENSION_PREFIX].map((prefix): [number, string] => [MARKER.exifOrXmp, prefix]),
  [MARKER.icc, ICC_PREFIX],
  [MARKER.icc, INDEX_PREFIX],
  [MARKER.credentials, "JP"],
  [0xec, QUALITY_NOTE],
  [MARKER.photoshop, PHOTOSHOP_PREFIX],
  [MARKER.adobe, "Adobe"],
];

export function readJpegMetadata(segments: Segment[], trailer: Buffer, budget: Budget): Metadata {
  const is = ({ marker, body }: Segment, wanted: number, prefix: string) =>
    marker === wanted && hasText(body, prefix);
  const bodies = (wanted: number, prefix = "") =>
    segments.filter((segment) => is(segment, wanted, prefix)).map(({ body }) => body.subarray(prefix.length));
  const joined = (pieces: Buffer[]) => (pieces.length > 0 ? Buffer.concat(pieces) : undefined);
  // A long block runs on in further segments. Of two blocks, viewers take the first.
  const blocks = bodies(MARKER.exifOrXmp, EXIF_MARK).map((body) => body.subarray(1));
  const second = blocks.findIndex((block, at) => at > 0 && startsLikeExif(block));
  const exif = joined(second < 0 ? blocks : blocks.slice(0, second));
  const [xmp] = bodies(MARKER.exifOrXmp, XMP_PREFIX);
  const boxes = bodies(MARKER.credentials, "JP");
  const isMakers = (segment: Segment) =>
    isApplication(segment) && !ACCOUNTED.some((kind) => is(segment, ...kind));
  const index = segments.find((segment) => is(segment, MARKER.icc, INDEX_PREFIX));
  const profile = bodies(MARKER.icc, ICC_PREFIX).sort((a, b) => a[0] - b[0]);
  return {
    exif,
    icc: joined(profile.map((piece) => piece.subarray(2))),
    xmp: xmp && joinedXmp(detached(xmp), bodies(MARKER.exifOrXmp, EXTENSION_PREFIX), budget),
    photoshop: joined(bodies(MARKER.photoshop, PHOTOSHOP_PREFIX)),
    density: likeliestDensity(densityOf(openExif(exif)), jfifDensity(bodies(MARKER.jfif, JFIF_PREFIX)[0])),
    jpegComments: bodies(MARKER.comment)
      .filter((body) => !holdsRecord(body))
      .map(detached),
    attachments: attachmentsOf(segments.filter(isMakers), index, trailer),
    leftOut:
      boxes.length === 0
        ? []
        : [boxes.some((box) => box.includes("c2pa")) ? EXTRAS.credentials : "JPEG XT or JUMBF boxes"],
  };
}

function jfifDensity(body: Buffer | undefined): Density | undefined {
  if (!body || body.length < JFIF_BYTES) return undefined;
  const [unit, x, y] = [JFIF_UNITS[body[2]], body.readUInt16BE(3), body.readUInt16BE(5)];
  return unit && x > 0 && y > 0 && (unit !== "none" || x !== y) ? { x, y, unit } : undefined;
}

/** The segments that go between the file's start and its tables. */
export function encodeJpegMetadata(metadata: Metadata, leftOut: LeftOut): Buffer[] {
  const { density, exif, xmp, icc, photoshop, jpegComments = [], record } = metadata;
  const unlessTooLarge = (kind: string, segments: Buffer[] | undefined) => {
    if (!segments) leftOut.add(`${kind} data, which is too large for JPEG`);
    return segments ?? [];
  };
  return [
    encodeSegment(MARKER.jfif, JFIF_PREFIX, jfifBody(density)),
    ...inSegments(MARKER.exifOrXmp, EXIF_PREFIX, exif),
    ...(xmp ? unlessTooLarge("XMP", xmpSegments(xmp)) : []),
    ...(icc ? unlessTooLarge("ICC", iccSegments(icc)) : []),
    ...inSegments(MARKER.photoshop, PHOTOSHOP_PREFIX, photoshop),
    ...jpegComments.map((comment) => encodeSegment(MARKER.comment, "", comment)),
    ...(record ? [encodeSegment(MARKER.comment, record)] : []),
  ];
}

function inSegments(marker: number, prefix: string, block: Uint8Array = new Uint8Array()): Buffer[] {
  return piecesOf(block, SEGMENT_BYTES - prefix.length).map((piece) => encodeSegment(marker, prefix, piece));
}

function iccSegments(icc: Uint8Array): Buffer[] | undefined {
  const pieces = piecesOf(icc, ICC_PIECE_BYTES);
  if (pieces.length > MOST_ICC_PIECES) return undefined;
  return pieces.map((piece, index) =>
    encodeSegment(MARKER.icc, ICC_PREFIX, Uint8Array.of(index + 1, pieces.length), piece),
  );
}

function jfifBody(density: Density | undefined): Buffer {
  const fits = density && [density.x, density.y].every((value) => value >= 1 && value <= 0xffff);
  const { x, y, unit }: Density = fits ? density : { x: 1, y: 1, unit: "none" };
  const body = Buffer.from([1, 1, JFIF_UNITS.indexOf(unit), 0, 0, 0, 0, 0, 0]);
  body.writeUInt16BE(Math.round(x), 3);
  body.writeUInt16BE(Math.round(y), 5);
  return body;
}
