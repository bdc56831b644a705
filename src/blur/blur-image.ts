import { allocateLike, colourChannels, fullScale, type RawImage } from "../image.js";
import type { Psf } from "../psf/psf.js";
import { seededNormal } from "./random.js";

export interface BlurOptions {
  /** The sigma of Gaussian noise, as a fraction of full scale (float pictures: in their own units). */
  noise?: number;
  seed?: number;
}

/** True convolution, with the picture mirrored at its edges, and then noise. Size and depth are kept. */
export function blurImage(image: RawImage, psf: Psf, { noise = 0, seed = 1 }: BlurOptions = {}): RawImage {
  const { width, height, channels } = image;
  const data = allocateLike(image.data, image.data.length);
  data.set(image.data);
  const white = fullScale(data);
  const normal = seededNormal(seed);
  const columns = Int32Array.from(
    { length: width + psf.width },
    (_, x) => mirrored(x + (psf.width >> 1) - psf.width, width) * channels,
  );
  const sums = new Float64Array(width);
  for (let channel = 0; channel < colourChannels(image); channel++) {
    for (let y = 0; y < height; y++) {
      sums.fill(0);
      for (let tap = 0; tap < psf.data.length; tap++) {
        const weight = psf.data[tap];
        if (weight === 0) continue;
        const row =
          mirrored(y + (psf.height >> 1) - Math.floor(tap / psf.width), height) * width * channels + channel;
        const shift = psf.width - (tap % psf.width);
        for (let x = 0; x < width; x++) sums[x] += weight * image.data[row + columns[x + shift]];
      }
      for (let x = 0; x < width; x++) {
        const value = sums[x] + noise * white * normal();
        data[(y * width + x) * channels + channel] =
          data instanceof Float32Array ? value : Math.min(white, Math.max(0, Math.round(value)));
      }
    }
  }
  return { data, width, height, channels };
}

function mirrored(index: number, size: number): number {
  const wrapped = ((index % (2 * size)) + 2 * size) % (2 * size);
  return wrapped < size ? wrapped : 2 * size - 1 - wrapped;
}
