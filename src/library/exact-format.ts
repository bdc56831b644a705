import type { RawImage } from "../engine/image.js";

/** The most widely viewed format that holds these pages sample for sample. */
export function exactFormat(pages: RawImage[]): "png" | "tiff" {
  return pages.length > 1 || pages[0].data instanceof Float32Array ? "tiff" : "png";
}
