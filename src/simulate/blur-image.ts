import {
  allocateLike,
  colourChannels,
  fullScale,
  hasAlpha,
  type RawImage,
  type Region,
} from "../engine/image.js";
import { varyingOperator } from "../engine/problem/operator/varying.js";
import { boundsOfPsfs } from "../engine/psf/field.js";
import type { Psf, PsfField } from "../engine/psf/psf.js";
import { Fft, fftSize } from "../engine/wasm/fft.js";
import { type Plane, scoped } from "../engine/wasm/memory.js";
import { seededNormal } from "./random.js";

interface BlurOptions {
  /** The sigma of Gaussian noise, as a fraction of full scale (float pictures: in their own units). */
  noise?: number;
  /** The blur at each place, where it is not `psf` everywhere. */
  field?: PsfField;
  seed?: number;
}

/** The side of the blocks that are convolved, unless the PSF needs more: their FFTs stay in the cache. */
const BLOCK_SIDE = 384;
/** A pixel that gathers less than this share of its light from observed ones keeps its value. */
const LEAST_WEIGHT = 1e-3;

/**
 * True convolution, with the picture mirrored at its edges, and then noise. Size, depth and alpha are kept.
 * Transparent and NaN pixels stay as they are and give no light.
 */
export function blurImage(
  image: RawImage,
  centre: Psf,
  { noise = 0, seed = 1, field }: BlurOptions = {},
): RawImage {
  const psf = field ? boundsOfPsfs(field.psfs) : centre;
  const { width, height, channels } = image;
  const data = allocateLike(image.data, image.data.length);
  data.set(image.data);
  const white = fullScale(data);
  const normal = seededNormal(seed);
  const store = (at: number, light: number) => {
    const value = noise > 0 ? light + noise * white * normal() : light;
    data[at] = data instanceof Float32Array ? value : Math.min(white, Math.max(0, value)) + 0.5;
  };
  const side = (length: number, taps: number) =>
    fftSize(Math.min(length, Math.max(BLOCK_SIDE, 2 * taps)) + taps - 1);

  scoped(() => {
    const fft = new Fft(side(width, psf.width), side(height, psf.height));
    const response = fft.response(centre);
    const [light, weight] = [fft.allocatePlane(), fft.allocatePlane()];
    // The PSF's last row and column gather from this far above and to the left.
    const [marginX, marginY] = [(psf.width - 1) >> 1, (psf.height - 1) >> 1];
    const [stepX, stepY] = [fft.width - psf.width + 1, fft.height - psf.height + 1];
    for (let top = 0; top < height; top += stepY) {
      for (let left = 0; left < width; left += stepX) {
        const block = { left: left - marginX, top: top - marginY, width: fft.width, height: fft.height };
        for (let channel = 0; channel < colourChannels(image); channel++) {
          const complete = gather(image, channel, block, light, weight);
          for (const plane of complete ? [light] : [light, weight]) {
            if (field) scoped(() => varyingOperator(field, block, image, fft).apply(plane, plane));
            else fft.convolve(plane, response, plane);
          }
          const [lights, weights] = [light.samples, weight.samples];
          for (let y = 0; y < Math.min(stepY, height - top); y++) {
            for (let x = 0; x < Math.min(stepX, width - left); x++) {
              const from = (y + marginY) * fft.width + x + marginX;
              const pixel = ((top + y) * width + left + x) * channels;
              if (complete || (isObserved(image, pixel, channel) && weights[from] > LEAST_WEIGHT)) {
                store(pixel + channel, lights[from] / weights[from]);
              }
            }
          }
        }
      }
    }
  });
  return { data, width, height, channels };
}

/** Copies a block of one channel, with a weight of 1 where it is observed. Tells whether it is everywhere. */
function gather(image: RawImage, channel: number, block: Region, light: Plane, weight: Plane): boolean {
  const [lights, weights] = [light.samples, weight.samples];
  const columns = Int32Array.from({ length: block.width }, (_, x) => mirrored(block.left + x, image.width));
  let complete = true;
  for (let y = 0, to = 0; y < block.height; y++) {
    const row = mirrored(block.top + y, image.height) * image.width;
    for (let x = 0; x < block.width; x++, to++) {
      const pixel = (row + columns[x]) * image.channels;
      const observed = isObserved(image, pixel, channel);
      lights[to] = observed ? image.data[pixel + channel] : 0;
      weights[to] = observed ? 1 : 0;
      complete &&= observed;
    }
  }
  return complete;
}

function isObserved(image: RawImage, pixel: number, channel: number): boolean {
  return (
    Number.isFinite(image.data[pixel + channel]) &&
    (!hasAlpha(image) || image.data[pixel + image.channels - 1] > 0)
  );
}

function mirrored(index: number, size: number): number {
  const wrapped = ((index % (2 * size)) + 2 * size) % (2 * size);
  return wrapped < size ? wrapped : 2 * size - 1 - wrapped;
}
