import type { LeftOut } from "../metadata/framing.js";
import type { Metadata } from "../picture.js";
import { indexSegment } from "./attachments.js";
import { encodeJpegMetadata } from "./metadata.js";
import { encodeSegment, MARKER } from "./segments.js";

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
