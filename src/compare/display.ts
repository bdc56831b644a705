import { colourChannels, hasAlpha, type RawImage } from "../engine/image.js";
import { type ExactImage, isFloat, whiteOf } from "./exact-image.js";

/** The sample values that are shown as black and as white. */
export interface Levels {
  black: number;
  white: number;
}

/** Enough pixels for steady percentiles. */
const SAMPLED_PIXELS = 50_000;
/** The share of samples that may clip at each end, so that a few hot pixels do not darken the rest. */
const CLIPPED_SHARE = 0.001;
/** A 16-bit picture darker than this holds the raw counts of a sensor with fewer bits, and would look black. */
const DIM_16_BIT = 65535 / 4;

/** The levels that make a float or dim 16-bit picture visible. Undefined where full scale serves. */
export function stretchedLevels(image: ExactImage): Levels | undefined {
  const { data, channels } = image;
  if (data instanceof Uint8Array) return undefined;
  const step = Math.ceil((image.width * image.height) / SAMPLED_PIXELS) * channels;
  const samples: number[] = [];
  for (let pixel = 0; pixel < data.length; pixel += step) {
    samples.push(...data.subarray(pixel, pixel + colourChannels(image)).filter(Number.isFinite));
  }
  const sorted = Float64Array.from(samples).sort();
  // Without clipping, on the second try, for a few lights on an even ground.
  for (const clipped of [Math.floor(sorted.length * CLIPPED_SHARE), 0]) {
    const black = isFloat(image) ? sorted[clipped] : 0;
    const white = sorted[sorted.length - 1 - clipped];
    if (white > black) return isFloat(image) || white < DIM_16_BIT ? { black, white } : undefined;
  }
  return undefined;
}

/** The picture as a screen can show it. NaN becomes black. */
export function toEightBits(image: ExactImage, levels?: Levels): RawImage {
  const { data, channels } = image;
  if (data instanceof Uint8Array && !levels) return { ...image, data };
  const plain = { black: 0, white: whiteOf(image) };
  const shown = new Uint8ClampedArray(data.length);
  for (let channel = 0; channel < channels; channel++) {
    const { black, white } = (channel < colourChannels(image) && levels) || plain;
    const gain = 255 / (white - black);
    for (let at = channel; at < data.length; at += channels) shown[at] = (data[at] - black) * gain;
  }
  return { ...image, data: new Uint8Array(shown.buffer) };
}

/** The 8-bit RGBA that a canvas and pixelmatch take. */
export function toRgba(image: ExactImage, levels?: Levels): Uint8Array {
  const { data, channels } = toEightBits(image, levels);
  const nextColour = colourChannels(image) === 3 ? 1 : 0;
  const withAlpha = hasAlpha(image);
  const rgba = new Uint8Array(image.width * image.height * 4);
  for (let from = 0, to = 0; to < rgba.length; from += channels, to += 4) {
    rgba[to] = data[from];
    rgba[to + 1] = data[from + nextColour];
    rgba[to + 2] = data[from + 2 * nextColour];
    rgba[to + 3] = withAlpha ? data[from + channels - 1] : 255;
  }
  return rgba;
}
