import { deflate } from "pako";
import { type Levels, toEightBits, toRgba } from "../../compare/display.js";
import { hasAlpha, type RawImage } from "../../engine/image.js";
import type { Metadata } from "../../io/picture.js";
import { bigEndianWords, encodeChunk, PNG_SIGNATURE } from "../../io/png/chunks.js";
import { encodePngMetadata } from "../../io/png/metadata.js";
import { PNG_ALPHA, PNG_COLOUR } from "./stand-ins/png.js";

interface PaintRequest {
  pixels: RawImage;
  levels?: Levels;
  colours: Pick<Metadata, "icc" | "colourCodes" | "pngChunks">;
}

const COLOUR_CHUNKS = ["gAMA", "cHRM", "sRGB"];

/** Samples as the screen should show them. A browser applies a profile only to a file, so tagged ones go through one. */
export function paint({ pixels, levels, colours }: PaintRequest): Promise<ImageBitmap> {
  const pngChunks = colours.pngChunks?.filter(({ type }) => COLOUR_CHUNKS.includes(type));
  const tags = [...encodePngMetadata({ ...colours, pngChunks })];
  if (tags.length > 0)
    return createImageBitmap(new Blob(encodePng(toEightBits(pixels, levels), tags, 0) as BlobPart[]));
  const rgba = new Uint8ClampedArray(toRgba(pixels, levels).buffer as ArrayBuffer);
  return createImageBitmap(new ImageData(rgba, pixels.width));
}

export function encodePng(
  { data: samples, width, height, channels }: RawImage,
  tags: Uint8Array[],
  level: 0 | 3,
): Uint8Array[] {
  const bytes = samples.BYTES_PER_ELEMENT;
  const data = bytes === 1 ? samples : Buffer.from(samples.slice().buffer).swap16();
  const colourType = (channels > 2 ? PNG_COLOUR : 0) | (hasAlpha({ channels }) ? PNG_ALPHA : 0);
  const rowBytes = width * channels * bytes;
  // Each row starts with a zero, for no filter.
  const rows = new Uint8Array((rowBytes + 1) * height);
  for (let y = 0; y < height; y++)
    rows.set(data.subarray(y * rowBytes, (y + 1) * rowBytes), y * (rowBytes + 1) + 1);
  return [
    PNG_SIGNATURE,
    encodeChunk("IHDR", bigEndianWords(width, height), Uint8Array.of(8 * bytes, colourType, 0, 0, 0)),
    ...tags,
    encodeChunk("IDAT", deflate(rows, { level })),
    encodeChunk("IEND"),
  ];
}
