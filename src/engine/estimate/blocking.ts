// JPEG codes blocks of 8×8 pixels apart, and leaves a faint step between them, which a blurred picture shows plainly.
import type { RawImage } from "../image.js";

const BLOCK = 8;
/** About this many pixels are read. */
const SAMPLES = 400_000;
/** In levels. A larger step is the scene's. */
const LARGEST_STEP = 6;
/** The steps at one place in the block must pass those at the others by this share, beyond this much chance. */
const EXCESS = { share: 0.065, chance: 3 };

/** Whether the picture has been through JPEG, wherever the blocks' grid now lies. */
export function showsBlocks({ data, width, height, channels }: RawImage): boolean {
  if (!(data instanceof Uint8Array)) return false;
  const [sums, green] = [new Float64Array(BLOCK), channels < 3 ? 0 : 1];
  const columns = BLOCK * Math.floor((width - 3) / BLOCK);
  let count = 0;
  for (let y = 0; y < height; y += Math.ceil((width * height) / SAMPLES), count += columns / BLOCK) {
    for (let x = 0, at = y * width * channels + green; x < columns; x++, at += channels) {
      const step = 3 * (data[at + 2 * channels] - data[at + channels]) - (data[at + 3 * channels] - data[at]);
      sums[x % BLOCK] += Math.min(LARGEST_STEP, Math.abs(step));
    }
  }
  // Demosaicing makes odd and even columns differ, so each place is held against those of its own parity.
  const excess = Math.max(
    ...sums.map((sum, i) => (2 * sum) / (sums[(i + 2) % BLOCK] + sums[(i + 6) % BLOCK]) - 1),
  );
  return excess > EXCESS.share + EXCESS.chance / Math.sqrt(count);
}
