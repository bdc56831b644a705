import type { RawImage } from "../../engine/image.js";
import { samplesLike } from "../bytes.js";

/** Turning a picture walks its columns; blocks of this many keep the rows that they touch in the cache. */
const BLOCK = 64;

export function swapsAxes(orientation = 1): boolean {
  return orientation >= 5 && orientation <= 8;
}

export function movesPixels(orientation = 1): boolean {
  return orientation >= 2 && orientation <= 8;
}

/** All but the quarter turns undo themselves. */
export function undoing(orientation = 1): number {
  return orientation === 6 ? 8 : orientation === 8 ? 6 : orientation;
}

const mirrorsColumns = (orientation: number) => [2, 3, 7, 8].includes(orientation);
const mirrorsRows = (orientation: number) => [3, 4, 6, 7].includes(orientation);

/** Where a stored pixel lies in the upright picture, whose size is given. */
export function orientPoint(
  [x, y]: number[],
  orientation: number,
  { width, height }: Pick<RawImage, "width" | "height">,
): number[] {
  const [columns, rows] = swapsAxes(orientation) ? [height, width] : [width, height];
  const mirrored = [
    mirrorsColumns(orientation) ? columns - 1 - x : x,
    mirrorsRows(orientation) ? rows - 1 - y : y,
  ];
  return swapsAxes(orientation) ? mirrored.reverse() : mirrored;
}

/** Turns and mirrors a picture as EXIF's `orientation` asks. An unknown code leaves it as it is. */
export function orientImage(image: RawImage, orientation = 1): RawImage {
  if (!movesPixels(orientation)) return image;
  const { channels, data: stored } = image;
  const columnStep = mirrorsColumns(orientation) ? -channels : channels;
  const rowStep = (mirrorsRows(orientation) ? -channels : channels) * image.width;
  const origin = Math.max(0, -columnStep) * (image.width - 1) + Math.max(0, -rowStep) * (image.height - 1);
  const [width, height, stepX, stepY] = swapsAxes(orientation)
    ? [image.height, image.width, rowStep, columnStep]
    : [image.width, image.height, columnStep, rowStep];
  const data = samplesLike(stored, stored.length);
  for (let left = 0; left < width; left += BLOCK) {
    const right = Math.min(width, left + BLOCK);
    for (let y = 0; y < height; y++) {
      let to = (y * width + left) * channels;
      for (let x = left, from = origin + y * stepY + left * stepX; x < right; x++, from += stepX) {
        for (let channel = 0; channel < channels; channel++) data[to++] = stored[from + channel];
      }
    }
  }
  return { data, width, height, channels };
}
