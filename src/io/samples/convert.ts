import { colourChannels, fullScale, type RawImage } from "../../engine/image.js";
import { samplesLike } from "../bytes.js";

export interface Range {
  black: number;
  white: number;
}

/** A float picture is taken to run from 0 to 1 if it overshoots by no more than this, as a restored one may... */
const UNIT_OVERSHOOT = 0.5;
/** ...and if its brightest value would be plain to see. */
const UNIT_LEAST_PEAK = 0.05;

/** The values that stand for black and white. For a float picture in units of its own, its extremes. */
export function toneRange(image: RawImage): Range {
  const { data, channels } = image;
  const unit = { black: 0, white: fullScale(data) };
  if (!(data instanceof Float32Array)) return unit;
  const colours = colourChannels(image);
  let black = Infinity;
  let white = -Infinity;
  for (let at = 0; at < data.length; at++) {
    if (at % channels === colours || !Number.isFinite(data[at])) continue;
    black = Math.min(black, data[at]);
    white = Math.max(white, data[at]);
  }
  const isUnit = black >= -UNIT_OVERSHOOT && white <= 1 + UNIT_OVERSHOOT && white >= UNIT_LEAST_PEAK;
  return isUnit || !(white > black) ? unit : { black, white };
}

/** Rounds to 8 or 16 bits, with `range` filling the scale. NaN becomes black. */
export function withDepth(image: RawImage, bits: 8 | 16, { black, white }: Range): RawImage {
  const { data: source, channels } = image;
  const data = bits === 8 ? new Uint8Array(source.length) : new Uint16Array(source.length);
  const top = fullScale(data);
  for (let channel = 0; channel < channels; channel++) {
    const isAlpha = channel === colourChannels(image);
    const zero = isAlpha ? 0 : black;
    const scale = top / (isAlpha ? fullScale(source) : white - black);
    for (let at = channel; at < data.length; at += channels) {
      data[at] = Math.min(top, Math.max(0, (source[at] - zero) * scale)) + 0.5;
    }
  }
  return { ...image, data };
}

/** Stretches video's levels, 16 to 235 at 8 bits, to the whole scale, in place. */
export function widenNarrowRange(image: RawImage, bits: number): void {
  const { data, channels } = image;
  const top = fullScale(data);
  const level = (top * 2 ** (bits - 8)) / (2 ** bits - 1);
  const colours = colourChannels(image);
  for (let at = 0; at < data.length; at++)
    if (at % channels < colours)
      data[at] = top * Math.min(1, Math.max(0, (data[at] / level - 16) / 219)) + 0.5;
}

/** Drops from RGB or RGBA what says nothing: alpha that is opaque everywhere and, if `toGrey`, equal colours. */
export function withFewestChannels(image: RawImage, toGrey: boolean): RawImage {
  const { data: source, channels } = image;
  const opaque = fullScale(source);
  let [isGrey, isOpaque] = [toGrey, true];
  for (let at = 0; at < source.length && (isGrey || (isOpaque && channels === 4)); at += channels) {
    isGrey &&= source[at] === source[at + 1] && source[at] === source[at + 2];
    isOpaque &&= channels === 3 || source[at + 3] === opaque;
  }
  return pickChannels(image, [...(isGrey ? [0] : [0, 1, 2]), ...(isOpaque ? [] : [3])]);
}

/** Interleaved samples in any number of channels. */
export type Raster = Omit<RawImage, "channels"> & { channels: number };

/** A page of up to four of a raster's channels, which are listed once each. */
export function pickChannels({ data: source, width, height, channels }: Raster, picked: number[]): RawImage {
  const shape = { width, height, channels: picked.length as RawImage["channels"] };
  if (picked.length === channels) return { data: source, ...shape };
  const data = samplesLike(source, width * height * picked.length);
  for (const [place, channel] of picked.entries()) {
    for (let from = channel, to = place; to < data.length; from += channels, to += picked.length)
      data[to] = source[from];
  }
  return { data, ...shape };
}
