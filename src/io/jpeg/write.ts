import { hasText, withoutParts } from "../bytes.js";
import type { LeftOut } from "../metadata/framing.js";
import type { Metadata } from "../picture.js";
import { holdsRecord } from "../record.js";
import { INDEX_PREFIX, indexSegment } from "./attachments.js";
import { encodeJpegMetadata } from "./metadata.js";
import { encodeSegment, listSegments, MARKER, type Segment, wholeSegment } from "./segments.js";
import { EXTENSION_PREFIX, XMP_PREFIX, xmpSegments } from "./xmp.js";

/** An encoder's pixels with our metadata in place of its own. sharp would convert the samples to a profile. */
export function taggedJpeg(bare: Uint8Array, metadata: Metadata, leftOut: LeftOut): Uint8Array[] {
  const { segments = [], index, trailer = new Uint8Array() } = metadata.attachments ?? {};
  const head = Buffer.concat([
    bare.subarray(0, 2),
    ...encodeJpegMetadata(metadata, leftOut),
    ...segments.map(({ marker, body }) => encodeSegment(marker, "", body)),
  ]);
  const pixels = bare.subarray(bare[3] === MARKER.jfif ? 4 + 256 * bare[4] + bare[5] : 2);
  return [head, ...(index ? [indexSegment(index, head.length, pixels.length)] : []), pixels, trailer];
}

/** A file with other XMP and a record, and otherwise as it was. */
export function withXmp(original: Uint8Array, xmp: Uint8Array, record: string | undefined): Uint8Array[] {
  const added = xmpSegments(xmp);
  if (!added) throw new Error("its XMP is too large for JPEG");
  const file = Buffer.from(original);
  const { segments } = listSegments(file);
  const isOld = ({ marker, body }: Segment) =>
    marker === MARKER.comment
      ? holdsRecord(body)
      : hasText(body, XMP_PREFIX) || hasText(body, EXTENSION_PREFIX);
  // The index counts its offsets from itself, so nothing after it may move: there an old segment is emptied.
  const index = segments.findIndex(
    ({ marker, body }) => marker === MARKER.icc && hasText(body, INDEX_PREFIX),
  );
  const removed = (index < 0 ? segments : segments.slice(0, index)).filter(isOld).map(wholeSegment);
  for (const segment of index < 0 ? [] : segments.slice(index).filter(isOld)) {
    wholeSegment(segment)[1] = MARKER.comment;
    segment.body.fill(0);
  }
  // JFIF and EXIF must come first.
  const next = segments.find(
    (segment) => isOld(segment) || (segment.marker !== MARKER.jfif && segment.marker !== MARKER.exifOrXmp),
  );
  const at = wholeSegment(next as Segment).byteOffset - file.byteOffset;
  const comment = record ? [encodeSegment(MARKER.comment, record)] : [];
  return [file.subarray(0, at), ...added, ...comment, withoutParts(file.subarray(at), removed)];
}
