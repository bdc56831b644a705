import type { RawImage } from "../../engine/image.js";
import { checkFitsBrowser } from "./limits.js";

/** Pixels are read through a canvas of about this many at a time, since phones refuse a large one. */
const BAND_PIXELS = 4_000_000;

/** RGBA, as the browser would show the file: upright and in sRGB. Half-transparent colours are rounded. */
export async function decodeByBrowser(file: Blob): Promise<RawImage> {
  const bitmap = await createImageBitmap(file);
  try {
    checkFitsBrowser(bitmap);
    const { width, height } = bitmap;
    const data = new Uint8Array(4 * width * height);
    const rows = Math.min(height, Math.ceil(BAND_PIXELS / width));
    const band = new OffscreenCanvas(width, rows).getContext("2d", { willReadFrequently: true });
    if (!band) throw new RangeError("no memory for a canvas");
    band.globalCompositeOperation = "copy";
    for (let top = 0; top < height; top += rows) {
      band.drawImage(bitmap, 0, -top);
      data.set(band.getImageData(0, 0, width, Math.min(rows, height - top)).data, 4 * width * top);
    }
    return { data, width, height, channels: 4 };
  } finally {
    bitmap.close();
  }
}
