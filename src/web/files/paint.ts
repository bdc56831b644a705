import { type Levels, toEightBits, toRgba } from "../../compare/display.js";
import type { RawImage } from "../../engine/image.js";
import type { Metadata } from "../../io/picture.js";
import { encodePngMetadata } from "../../io/png/metadata.js";
import { encodePng } from "./codecs/encoders.js";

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
    return createImageBitmap(new Blob(encodePng(toEightBits(pixels, levels), 0, tags) as BlobPart[]));
  const rgba = new Uint8ClampedArray(toRgba(pixels, levels).buffer as ArrayBuffer);
  return createImageBitmap(new ImageData(rgba, pixels.width));
}
