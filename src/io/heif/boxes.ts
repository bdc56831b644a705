import { bufferOf, hasText } from "../bytes.js";
import { passesForSrgb } from "../metadata/colour-codes.js";
import { EXTRAS } from "../metadata/framing.js";
import type { Metadata } from "../picture.js";

// What sharp does not report of the container that AVIF and HEIC share.

const BOX_HEADER_BYTES = 8;
/** The marks of pictures that accompany the main one, in the box that lists them. */
const COMPANIONS: [mark: RegExp, words: string][] = [
  [/hdrgainmap|\0tmap/, EXTRAS.gainMap],
  [/auxid:2|auxiliary:depth/, EXTRAS.depthMap],
];

/** The body of the outermost box of this type. Empty if there is none. */
function findBox(file: Uint8Array, type: string): Buffer {
  const bytes = bufferOf(file);
  for (let at = 0; at + 2 * BOX_HEADER_BYTES <= bytes.length; ) {
    const stated = bytes.readUInt32BE(at);
    // 1 announces a 64-bit length, and 0 a box that runs to the end.
    const length =
      stated === 1 ? Number(bytes.readBigUInt64BE(at + BOX_HEADER_BYTES)) : stated || bytes.length;
    if (hasText(bytes, type, at + 4)) return bytes.subarray(at + BOX_HEADER_BYTES, at + length);
    at += Math.max(BOX_HEADER_BYTES, length);
  }
  return Buffer.alloc(0);
}

/** A wide-gamut or HDR colour space, from the colour box. The decoders give full-range samples whatever it says. */
export function heifColourCodes(file: Uint8Array): Metadata["colourCodes"] {
  const boxes = findBox(file, "meta");
  const at = boxes.indexOf("colrnclx");
  if (at < 0 || at + 12 > boxes.length) return undefined;
  const codes = { primaries: boxes.readUInt16BE(at + 8), transfer: boxes.readUInt16BE(at + 10) };
  return passesForSrgb(codes) ? undefined : codes;
}

/** What the file holds beside its picture. */
export function heifExtras(file: Uint8Array): string[] {
  const listing = findBox(file, "meta").toString("latin1");
  const companions = COMPANIONS.filter(([mark]) => mark.test(listing)).map(([, words]) => words);
  return findBox(file, "mpvd").length > 0 ? [...companions, EXTRAS.video] : companions;
}
