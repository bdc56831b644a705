// The marks of a camera's compression, which a blurred picture shows plainly.

import type { RawImage } from "../image.js";
import { evenOffsets, sum } from "../statistics.js";
import { type Axis, blockSteps } from "../wasm/blocks.js";

const BLOCK = 8;
/** A step is measured by a third difference, which reads so many samples on. */
const REACH = 3;
/** About this many pixels are read. */
const SAMPLES = 400_000;
/** In levels. A larger step is the scene's. */
const LARGEST_STEP = 6;
/** The steps at one place in the block must pass those at the others by this share, beyond this much chance. */
const EXCESS = { share: 0.065, chance: 3 };

/** In squared levels: the most that a sample's grain counts, and the least that rounding leaves in any colour. */
const GRAIN = { most: 4, least: 0.005 };
/** Noise that is independent in R, G and B gives a difference of two of them six times the power of luma. */
const CHROMA_SHARE = 0.5;

export function showsCompression(image: RawImage): boolean {
  return image.data instanceof Uint8Array && (showsBlocks(image) || lacksChromaGrain(image));
}

/** A fine JPEG or HEIC hides its blocks under the grain that it keeps, but it keeps that in luma alone. */
function lacksChromaGrain({ data, width, height, channels }: RawImage): boolean {
  if (channels < 3) return false;
  const row = width * channels;
  const bend = (at: number): number => data[at - channels] - 2 * data[at] + data[at + channels];
  const grain = (at: number): number => (bend(at - row) - 2 * bend(at) + bend(at + row)) / 6;
  let [luma, chroma, count] = [0, 0, 0];
  for (let y = 1; y < height - 1; y += Math.ceil((BLOCK * width * height) / SAMPLES)) {
    for (let at = y * row + channels; at < (y + 1) * row - channels; at += channels, count++) {
      const [red, green, blue] = [grain(at), grain(at + 1), grain(at + 2)];
      luma += Math.min(GRAIN.most, ((red + green + blue) / 3) ** 2);
      chroma += Math.min(GRAIN.most, (red - blue) ** 2);
    }
  }
  return chroma > GRAIN.least * count && chroma < CHROMA_SHARE * luma;
}

/** JPEG codes blocks of 8×8 pixels apart, and leaves a faint step between them both ways, wherever their grid now lies. */
function showsBlocks({ data, width, height, channels }: RawImage): boolean {
  const [columns, rows] = [width, height].map((length) => Math.floor((length - REACH) / BLOCK));
  if (Math.min(columns, rows) < 1) return false;
  const [line, green] = [width * channels, channels < 3 ? 0 : 1];
  const bands = evenOffsets(Math.min(rows, Math.ceil(SAMPLES / (BLOCK * width))), rows - 1).map((row) =>
    data.subarray(BLOCK * row * line + green, (BLOCK * (row + 1) + REACH) * line),
  );
  const [across, down]: Axis[] = [
    [BLOCK * columns, channels],
    [BLOCK, line],
  ];
  const stepsAlong = (along: Axis, lines: Axis): boolean => {
    const parts = bands.map((band) => blockSteps(band as Uint8Array, along, lines, LARGEST_STEP));
    const sums = parts[0].map((_, place) => sum(parts.map((part) => part[place])));
    // Demosaicing makes odd and even places differ, so each is held against those of its own parity.
    const excess = Math.max(
      ...sums.map((own, i) => (2 * own) / (sums[(i + 2) % BLOCK] + sums[(i + 6) % BLOCK]) - 1),
    );
    // Flat parts are no evidence.
    const steps = Math.min(BLOCK * columns * bands.length, ...sums);
    return excess > EXCESS.share + EXCESS.chance / Math.sqrt(steps);
  };
  return stepsAlong(across, down) && stepsAlong(down, across);
}
