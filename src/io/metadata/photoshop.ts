import { bufferOf, hasText } from "../bytes.js";
import { bigEndianWords } from "../png/chunks.js";
import { swapsAxes } from "../samples/orient.js";
import { BLOBS, mayHoldPicture } from "./blobs.js";
import type { Framing, LeftOut } from "./framing.js";
import { iptcWithoutPictures } from "./iptc.js";

export const PHOTOSHOP_PREFIX = "Photoshop 3.0\0";

/** Thumbnails, and second copies of the ICC profile, EXIF and XMP. */
const NEVER_TRUE = [1033, 1036, 1039, 1058, 1059, 1060];
/** Guides, slices, colour samplers and counted places. */
const EDITING_MARKS = [1032, 1050, 1073, 1080];
/** Density and the pixels' aspect ratio. */
const PER_AXIS = [1005, 1064];
const IPTC = 1028;
const WORKING_PATH = 1025;
const SAVED_PATHS = { first: 2000, last: 3000 };
/** A resource with no name and no data. */
const LEAST_BYTES = 12;

const even = (length: number) => length + (length % 2);

/** The image resources that are true of the written picture, if any are. */
export function refreshedPhotoshop(
  resources: Uint8Array,
  framing: Framing,
  leftOut: LeftOut,
): Uint8Array | undefined {
  const bytes = bufferOf(resources);
  const kept: Uint8Array[] = [];
  for (let at = 0; at + LEAST_BYTES <= bytes.length; ) {
    const lengthAt = at + 6 + even(1 + bytes[at + 6]);
    if (lengthAt + 4 > bytes.length) break;
    const length = lengthAt + 4 + bytes.readUInt32BE(lengthAt) - at;
    if (at + length > bytes.length) break;
    const id = bytes.readUInt16BE(at + 4);
    const stored = bytes.subarray(lengthAt + 4, at + length);
    if (hasText(bytes, "8BIM", at) && staysTrue(id, framing, leftOut)) {
      const data = framing.isCropped ? withoutPictures(id, stored, leftOut) : stored;
      if (data)
        kept.push(
          bytes.subarray(at, lengthAt),
          bigEndianWords(data.length),
          data,
          new Uint8Array(data.length % 2),
        );
    }
    at += even(length);
  }
  return kept.length > 0 ? Buffer.concat(kept) : undefined;
}

function withoutPictures(id: number, data: Uint8Array, leftOut: LeftOut): Uint8Array | undefined {
  if (id === IPTC) return iptcWithoutPictures(data);
  if (!mayHoldPicture(data)) return data;
  leftOut.add(BLOBS);
  return undefined;
}

function staysTrue(id: number, { isInPlace, orientation }: Framing, leftOut: LeftOut): boolean {
  if (NEVER_TRUE.includes(id) || (swapsAxes(orientation) && PER_AXIS.includes(id))) return false;
  if (isInPlace) return true;
  const isPath = id === WORKING_PATH || (id >= SAVED_PATHS.first && id <= SAVED_PATHS.last);
  if (isPath) leftOut.add("Photoshop paths");
  return !isPath && !EDITING_MARKS.includes(id);
}
