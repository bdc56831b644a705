import { bufferOf } from "../bytes.js";
import { mayHoldPicture } from "./blobs.js";

const MARK = 0x1c;
const HEADER_BYTES = 5;
const LONG_FORM = 0x8000;
/** The envelope and the description. Later records hold the picture itself. */
const LAST_TEXT_RECORD = 2;
/** Of the description: a caption as a bitmap, and the preview with its format. */
const PICTURE_SETS = [125, 200, 201, 202];

/** The data sets that are words. It is the same bytes if all are. */
export function iptcWithoutPictures(block: Uint8Array): Uint8Array {
  const bytes = bufferOf(block);
  const kept: Uint8Array[] = [];
  let at = 0;
  while (bytes[at] === MARK && at + HEADER_BYTES <= bytes.length) {
    const stated = bytes.readUInt16BE(at + 3);
    const lengthBytes = stated >= LONG_FORM ? stated - LONG_FORM : 0;
    const start = at + HEADER_BYTES + lengthBytes;
    const length = lengthBytes
      ? bytes.subarray(start - lengthBytes, start).reduce((all, byte) => 256 * all + byte, 0)
      : stated;
    const [record, set] = [bytes[at + 1], bytes[at + 2]];
    const isWords =
      record <= LAST_TEXT_RECORD && !(record === LAST_TEXT_RECORD && PICTURE_SETS.includes(set));
    if (isWords && !mayHoldPicture(bytes.subarray(start, start + length)))
      kept.push(bytes.subarray(at, start + length));
    at = start + length;
  }
  const rest = bytes.subarray(at);
  const words = Buffer.concat(mayHoldPicture(rest) ? kept : [...kept, rest]);
  return words.length === block.length ? block : words;
}
