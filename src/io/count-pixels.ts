import { stat } from "node:fs/promises";
import { bufferOf, hasText } from "./bytes.js";
import { isCameraRawPath } from "./formats.js";
import { readHead } from "./head.js";
import { loadSharp } from "./sharp.js";
import { isPdfFile } from "./signature.js";

/** Of a TIFF's bytes, so many may be other things than pixels. */
const TIFF_METADATA_BYTES = 1 << 16;
/** A PDF is worked on a picture at a time: this is an A4 page at 400 dpi. */
const PDF_PIXELS = 16e6;

/** The pixels of all pages, from the header alone, to plan memory by. A rough figure or 0 where that cannot be read. */
export async function countPixels(input: string | Uint8Array): Promise<number> {
  const file = typeof input === "string" ? await stat(input).catch(() => undefined) : undefined;
  const size = typeof input === "string" ? (file?.isFile() ? file.size : 0) : input.length;
  // sharp would see the preview of camera raw, which takes about a byte a pixel.
  if (size === 0 || (typeof input === "string" && isCameraRawPath(input))) return size;
  try {
    const head = bufferOf(typeof input === "string" ? (readHead(input) ?? new Uint8Array()) : input);
    if (isPdfFile(head)) return PDF_PIXELS;
    // sharp would inflate a PNG's text, however much that makes.
    if (hasText(head, "IHDR", 12)) return head.readUInt32BE(16) * head.readUInt32BE(20);
    const header = await loadSharp()(input, { limitInputPixels: false, failOn: "none" }).metadata();
    const { format, width, height, channels, pages = 1, bitsPerSample = 8 } = header;
    // sharp sees one plane of a stack that has one directory, but the file's size tells of the others.
    const stored = Math.floor((8 * (size - TIFF_METADATA_BYTES)) / (channels * bitsPerSample));
    return Math.max(width * height * pages, format === "tiff" ? stored : 0);
  } catch {
    // The files that sharp cannot open mostly take a byte a pixel or more.
    return size;
  }
}
