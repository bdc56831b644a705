import { allocateLike, type RawImage, type Region } from "../../engine/image.js";

/** Of each block, at most this many samples each way are averaged, so the cost follows the result's size. */
const MOST_TAPS = 3;

/** The means of a region's blocks of `factor` pixels each way. Its sides are rounded down to whole blocks. */
export function shrunk(image: RawImage, region: Region, factor: number): RawImage {
  const { channels, data: source } = image;
  const [width, height] = [region.width, region.height].map((side) => Math.floor(side / factor));
  const taps = Math.min(factor, MOST_TAPS);
  const steps = Array.from({ length: taps }, (_, tap) => Math.floor(((tap + 0.5) * factor) / taps));
  const offsets = Int32Array.from(steps.flatMap((y) => steps.map((x) => (y * image.width + x) * channels)));
  const data = allocateLike(source, width * height * channels);
  const rounding = data instanceof Float32Array ? 0 : 0.5;
  for (let y = 0, to = 0; y < height; y++) {
    let from = ((region.top + y * factor) * image.width + region.left) * channels;
    for (let x = 0; x < width; x++, from += factor * channels) {
      for (let channel = 0; channel < channels; channel++) {
        let sum = 0;
        for (let tap = 0; tap < offsets.length; tap++) sum += source[from + channel + offsets[tap]];
        data[to++] = sum / offsets.length + rounding;
      }
    }
  }
  return { data, width, height, channels };
}
