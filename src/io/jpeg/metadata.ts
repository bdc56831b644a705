import { detached, hasText, piecesOf } from "../bytes.js";
import { EXIF_PREFIX } from "../metadata/exif.js";
import { EXTRAS, type LeftOut } from "../metadata/framing.js";
import { PHOTOSHOP_PREFIX } from "../metadata/photoshop.js";
import type { Density, Metadata } from "../picture.js";
import { holdsRecord } from "../record.js";
import { encodeSegment, JFIF_PREFIX, JFIF_UNITS, listSegments, MARKER, SEGMENT_BYTES } from "./segments.js";
import { EXTENSION_PREFIX, joinedXmp, XMP_PREFIX, xmpSegments } from "./xmp.js";

const ICC_PREFIX = "ICC_PROFILE\0";
/** Each piece of a profile starts with its number and their count, a byte each. */
const ICC_PIECE_BYTES = SEGMENT_BYTES - ICC_PREFIX.length - 2;
const MOST_ICC_PIECES = 255;
const JFIF_BYTES = 7;
/** Cameras end their files with a little padding or bookkeeping, which is no loss. */
const LEAST_TRAILER_BYTES = 512;
const PICTURE_START = Buffer.of(0xff, MARKER.start, 0xff);

/** All but the profile. sharp reports only a part of it, and of two EXIF blocks the last, where viewers take the first. */
export function readJpegMetadata(file: Uint8Array, hasGainMap: boolean): Metadata {
  const { segments, trailer } = listSegments(file);
  const bodies = (wanted: number, prefix = "") =>
    segments
      .filter(({ marker, body }) => marker === wanted && hasText(body, prefix))
      .map(({ body }) => body.subarray(prefix.length));
  // The last byte of EXIF's prefix is padding, and is not always zero.
  const [exif] = bodies(MARKER.exifOrXmp, EXIF_PREFIX.slice(0, -1));
  const [xmp] = bodies(MARKER.exifOrXmp, XMP_PREFIX);
  const photoshop = bodies(MARKER.photoshop, PHOTOSHOP_PREFIX);
  const isSigned = bodies(MARKER.credentials, "JP").some((body) => body.includes("c2pa"));
  return {
    exif: exif && detached(exif.subarray(1)),
    xmp: xmp && joinedXmp(detached(xmp), bodies(MARKER.exifOrXmp, EXTENSION_PREFIX)),
    photoshop: photoshop.length > 0 ? Buffer.concat(photoshop) : undefined,
    density: jfifDensity(bodies(MARKER.jfif, JFIF_PREFIX)[0]),
    jpegComments: bodies(MARKER.comment)
      .filter((body) => !holdsRecord(body))
      .map(detached),
    leftOut: [...trailerContents(trailer, hasGainMap), ...(isSigned ? [EXTRAS.credentials] : [])],
  };
}

function jfifDensity(body: Buffer | undefined): Density | undefined {
  if (!body || body.length < JFIF_BYTES) return undefined;
  const [unit, x, y] = [JFIF_UNITS[body[2]], body.readUInt16BE(3), body.readUInt16BE(5)];
  return unit && x > 0 && y > 0 && (unit !== "none" || x !== y) ? { x, y, unit } : undefined;
}

/** Phones append videos, gain maps and depth maps to the picture, and cameras large previews. */
function trailerContents(trailer: Buffer, hasGainMap: boolean): string[] {
  const known = [
    ...(hasGainMap ? [EXTRAS.gainMap] : []),
    ...(trailer.includes("ftyp") ? [EXTRAS.video] : []),
  ];
  if (known.length > 0) return known;
  if (trailer.includes(PICTURE_START)) return ["appended pictures"];
  const isPadding =
    trailer.length < LEAST_TRAILER_BYTES || trailer.every((byte) => byte === 0 || byte === 0xff);
  return isPadding ? [] : ["appended data"];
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
    ...(exif ? unlessTooLarge("EXIF", exifSegments(exif)) : []),
    ...(xmp ? unlessTooLarge("XMP", xmpSegments(xmp)) : []),
    ...(icc ? unlessTooLarge("ICC", iccSegments(icc)) : []),
    ...piecesOf(photoshop ?? new Uint8Array(), SEGMENT_BYTES - PHOTOSHOP_PREFIX.length).map((piece) =>
      encodeSegment(MARKER.photoshop, PHOTOSHOP_PREFIX, piece),
    ),
    ...jpegComments.map((comment) => encodeSegment(MARKER.comment, "", comment)),
    ...(record ? [encodeSegment(MARKER.comment, record)] : []),
  ];
}

function exifSegments(exif: Uint8Array): Buffer[] | undefined {
  const fits = EXIF_PREFIX.length + exif.length <= SEGMENT_BYTES;
  return fits ? [encodeSegment(MARKER.exifOrXmp, EXIF_PREFIX, exif)] : undefined;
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
