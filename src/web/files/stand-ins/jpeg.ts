import encode, { init } from "@jsquash/jpeg/encode.js";
import { toRgba } from "../../../compare/display.js";
import { readAsset } from "../../../engine/assets.js";
import type { RawImage } from "../../../engine/image.js";
import { bufferOf, hasText } from "../../../io/bytes.js";
import { listSegments, MARKER, type Segment } from "../../../io/jpeg/segments.js";
import { decodeByBrowser } from "../browser-decoder.js";
import { needsCommand } from "../limits.js";
import type { Decoder } from "./codec.js";

const ICC_PREFIX = "ICC_PROFILE\0";
/** The markers of the frame headers that browsers decode: baseline, extended and progressive. */
const FRAME_MARKERS = [0xc0, 0xc1, 0xc2];
const FRAME_BYTES = 6;
/** MozJPEG's numbers for grey and for YCbCr. */
const STORED_AS = { grey: 1, colour: 3 };

export const jpegDecoder: Decoder = {
  readHeader(file) {
    const { segments } = listSegments(file);
    const frame = segments.find(({ marker }) => FRAME_MARKERS.includes(marker))?.body;
    if (!frame || frame.length < FRAME_BYTES) throw new Error("it has no header that a browser can read");
    const channels = frame[5];
    // A browser would convert it without its profile.
    if (channels !== 1 && channels !== 3) throw needsCommand("CMYK");
    const space = channels === 1 ? "b-w" : "srgb";
    const [height, width] = [frame.readUInt16BE(1), frame.readUInt16BE(3)];
    return { width, height, channels, space, depth: "uchar", icc: profileOf(segments) };
  },

  async decode(file) {
    const { segments, trailer } = listSegments(file);
    // A browser would fill in what is missing.
    if (trailer.length === 0 && bufferOf(file).at(-1) !== MARKER.end)
      throw new Error("premature end of the picture");
    // With its EXIF and its profile blanked, the browser neither turns the stored samples nor converts them.
    const bare = new Uint8Array(file);
    for (const { marker, body } of segments) {
      const start = body.byteOffset - file.byteOffset;
      if (marker === MARKER.exifOrXmp || marker === MARKER.icc) bare.fill(0, start, start + body.length);
    }
    return (await decodeByBrowser(new Blob([bare]))).data;
  },
};

/** Each piece starts with its number and their count. */
function profileOf(segments: Segment[]): Buffer | undefined {
  const pieces = segments
    .filter(({ marker, body }) => marker === MARKER.icc && hasText(body, ICC_PREFIX))
    .map(({ body }) => body.subarray(ICC_PREFIX.length))
    .sort((a, b) => a[0] - b[0]);
  return pieces.length > 0 ? Buffer.concat(pieces.map((piece) => piece.subarray(2))) : undefined;
}

/** A canvas would halve the colour's resolution, and write grey as colour. */
export async function encodeJpeg(image: RawImage, quality: number): Promise<Buffer> {
  // A new instance each time, since one never gives its memory back.
  await init({ wasmBinary: readAsset("mozjpeg_enc.wasm").buffer, locateFile: (name: string) => name });
  const rgba = new Uint8ClampedArray(toRgba(image).buffer as ArrayBuffer);
  const encoded = await encode(new ImageData(rgba, image.width), {
    quality,
    color_space: STORED_AS[image.channels === 1 ? "grey" : "colour"],
    auto_subsample: false,
    chroma_subsample: 1,
    quant_table: 0,
    baseline: true,
    progressive: false,
    optimize_coding: false,
  });
  return Buffer.from(encoded);
}
