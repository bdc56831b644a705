import type { RawImage } from "../../engine/image.js";
import type { LeftOut } from "../metadata/framing.js";
import type { Metadata } from "../picture.js";
import { loadSharp } from "../sharp.js";
import { encodeJpegMetadata } from "./metadata.js";
import { MARKER } from "./segments.js";

/** With full-resolution colour, this keeps the fine detail that restoring has just brought back. */
const QUALITY = 95;

/** Encodes 8-bit grey or RGB. The metadata is spliced in, since sharp would convert the samples to a profile. */
export async function* encodeJpeg(
  { data, width, height, channels }: RawImage,
  metadata: Metadata,
  leftOut: LeftOut,
): AsyncGenerator<Uint8Array> {
  const encoded = await loadSharp()(data, { raw: { width, height, channels }, limitInputPixels: false })
    .toColourspace(channels === 1 ? "b-w" : "srgb")
    // Optimised tables would hold the whole picture's coefficients in memory.
    .jpeg({ quality: QUALITY, chromaSubsampling: "4:4:4", optimiseCoding: false })
    .toBuffer();
  yield Buffer.concat([encoded.subarray(0, 2), ...encodeJpegMetadata(metadata, leftOut)]);
  yield encoded.subarray(encoded[3] === MARKER.jfif ? 4 + encoded.readUInt16BE(4) : 2);
}
