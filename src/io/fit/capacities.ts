import { RestoreError } from "../../checks/errors.js";
import type { Size } from "../../engine/image.js";
import type { PictureFormat } from "../formats.js";
import type { Picture } from "../picture.js";

interface Capacity {
  name: string;
  /** For whole numbers. Only TIFF and FITS hold floats. */
  bits: number;
  side: number;
  alpha: boolean;
  grey: boolean;
  /** And with them floats. */
  pages?: boolean;
}

export const CAPACITIES: Record<PictureFormat, Capacity> = {
  png: { name: "PNG", bits: 16, side: Infinity, alpha: true, grey: true },
  tiff: { name: "TIFF", bits: 16, side: Infinity, alpha: true, grey: true, pages: true },
  fits: { name: "FITS", bits: 16, side: Infinity, alpha: false, grey: true, pages: true },
  dng: { name: "DNG", bits: 16, side: Infinity, alpha: false, grey: true },
  jpeg: { name: "JPEG", bits: 8, side: 65500, alpha: false, grey: true },
  webp: { name: "WebP", bits: 8, side: 16383, alpha: true, grey: false },
  avif: { name: "AVIF", bits: 12, side: 16384, alpha: true, grey: false },
};

/** Throws unless `format` can hold these pages, or `crop` of them, so that they can be refused before any work. */
export function checkWritableAs(
  format: PictureFormat,
  { pages, metadata }: Pick<Picture, "pages" | "metadata">,
  crop?: Size,
): void {
  if (format === "dng" && !metadata[0]?.raw)
    throw new RestoreError("INVALID_OPTION", "a DNG is written only from camera raw; use .tif");
  const { name, side } = CAPACITIES[format];
  const { width, height } = crop ?? pages[0];
  if (Math.max(width, height) <= side) return;
  throw new RestoreError(
    "LIMIT_EXCEEDED",
    `${width}×${height} is over ${name}'s limit of ${side} pixels a side; use .png or .tif`,
  );
}
