// What cameras and phones put in a JPEG beside the picture: segments of their own, and anything after its end.
import { bufferOf, detached, hasText, withoutParts } from "../bytes.js";
import { EXTRAS } from "../metadata/framing.js";
import { Directory, unlessCutOff } from "../tiff/directory.js";
import { encodeSegment, MARKER, type Segment } from "./segments.js";

/** They show or measure the whole picture as it is stored, so only such a JPEG can take them over. */
export interface Attachments {
  segments: { marker: number; body: Uint8Array }[];
  /** The index of the pictures in the trailer (CIPA DC-007), with offsets that count from the trailer's start. */
  index?: Uint8Array;
  trailer: Uint8Array;
  /** What they are, in words that fit "written without its ...". */
  words: string[];
}

export const INDEX_PREFIX = "MPF\0";
const PICTURE_LIST = 0xb002;
/** Each picture has a type, a length and an offset, in this many bytes. */
const LISTING_BYTES = 16;
const [LENGTH_AT, OFFSET_AT] = [4, 8];
/** The class of types that are large copies of the main picture. */
const PREVIEW_CLASS = 1;
/** Cameras end their files with a little padding or bookkeeping, which is no loss. */
const LEAST_TRAILER_BYTES = 512;
const PICTURE_START = Buffer.of(0xff, MARKER.start, 0xff);
const GAIN_MAP_MARKS = ["hdr-gain-map", "HDRGainMap", "hdrgainmap", "iso:ts:21496"];

export function attachmentsOf(
  segments: Segment[],
  stored: Segment | undefined,
  tail: Buffer,
): Attachments | undefined {
  const index = stored && detached(stored.body.subarray(INDEX_PREFIX.length));
  const [, ...appended] = index ? listedPictures(index) : [];
  const toTrailer = stored ? tail.byteOffset - stored.body.byteOffset - INDEX_PREFIX.length : 0;
  const isSound = appended.every(({ offset }) => offset >= toTrailer && offset < toTrailer + tail.length);
  // Previews would show the picture as it was.
  const previews = isSound && appended.every(({ isPreview }) => isPreview) ? appended : [];
  const rest = withoutParts(
    tail,
    previews
      .toSorted((a, b) => a.offset - b.offset)
      .map(({ offset, length }) => tail.subarray(offset - toTrailer, offset - toTrailer + length)),
  );
  const keepsIndex = isSound && appended.length > previews.length;
  for (const { offset, restate } of keepsIndex ? appended : []) restate(OFFSET_AT, offset - toTrailer);

  const isPadding = rest.every((byte) => byte === 0 || byte === 0xff);
  const trailer = isPadding ? new Uint8Array() : detached(rest);
  if (segments.length === 0 && isPadding) return undefined;
  const contents = trailerContents(bufferOf(trailer));
  // A gain map comes with segments of its own.
  const hasOwn = segments.length > 0 && !contents.includes(EXTRAS.gainMap);
  return {
    segments: segments.map(({ marker, body }) => ({ marker, body: detached(body) })),
    index: keepsIndex ? index : undefined,
    trailer,
    words: hasOwn ? [...contents, "maker's own segments"] : contents,
  };
}

/** The index's segment, which `before` bytes of the main picture precede and `after` follow. */
export function indexSegment(stored: Uint8Array, before: number, after: number): Buffer {
  const index = detached(stored);
  const [main, ...appended] = listedPictures(index);
  main.restate(LENGTH_AT, before + encodeSegment(MARKER.icc, INDEX_PREFIX, index).length + after);
  for (const { offset, restate } of appended) restate(OFFSET_AT, index.length + after + offset);
  return encodeSegment(MARKER.icc, INDEX_PREFIX, index);
}

function listedPictures(index: Uint8Array) {
  const list = unlessCutOff(() => new Directory(index))?.entries.get(PICTURE_LIST)?.bytes ?? new Uint8Array();
  const littleEndian = hasText(index, "II");
  return Array.from({ length: list.length / LISTING_BYTES }, (_, picture) => {
    const fields = new DataView(list.buffer, list.byteOffset + picture * LISTING_BYTES, LISTING_BYTES);
    const [type, length, offset] = [0, LENGTH_AT, OFFSET_AT].map((at) => fields.getUint32(at, littleEndian));
    const restate = (at: number, value: number) => fields.setUint32(at, value, littleEndian);
    return { isPreview: ((type >>> 16) & 0xff) === PREVIEW_CLASS, length, offset, restate };
  });
}

function trailerContents(trailer: Buffer): string[] {
  const known = [
    ...(GAIN_MAP_MARKS.some((mark) => trailer.includes(mark)) ? [EXTRAS.gainMap] : []),
    ...(trailer.includes("ftyp") ? [EXTRAS.video] : []),
  ];
  if (known.length > 0) return known;
  if (trailer.includes(PICTURE_START)) return ["appended pictures"];
  return trailer.length < LEAST_TRAILER_BYTES ? [] : ["appended data"];
}
