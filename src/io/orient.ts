import { allocateLike, type RawImage } from "../engine/image.js";

/** Turning a picture walks its columns; blocks of this many keep the rows that they touch in the cache. */
const BLOCK = 64;

export function swapsAxes(orientation: number): boolean {
  return orientation >= 5 && orientation <= 8;
}

/** Turns and mirrors a picture as EXIF's `orientation` asks. An unknown code leaves it as it is. */
export function orientImage(image: RawImage, orientation: number): RawImage {
  if (!(orientation >= 2 && orientation <= 8)) return image;
  const { channels, data: stored } = image;
  const columnStep = [2, 3, 7, 8].includes(orientation) ? -channels : channels;
  const rowStep = ([3, 4, 6, 7].includes(orientation) ? -channels : channels) * image.width;
  const origin = Math.max(0, -columnStep) * (image.width - 1) + Math.max(0, -rowStep) * (image.height - 1);
  const [width, height, stepX, stepY] = swapsAxes(orientation)
    ? [image.height, image.width, rowStep, columnStep]
    : [image.width, image.height, columnStep, rowStep];
  const data = allocateLike(stored, stored.length);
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
