import type { Levels } from "../../analysis/levels.js";
import type { Source } from "../../analysis/read-planes.js";
import { fromLight } from "../../analysis/transfer-curve.js";
import { allocateLike, colourChannels, fullScale, type RawImage, type Region } from "../../image.js";
import type { Plane } from "../../wasm/memory.js";
import { interpolator } from "./interpolate.js";

/**
 * The colours of `stack`, whose samples are blocks of `reduction` pixels, as the picture stores them. The region is in
 * pixels from the stack's corner. If `isUnrounded`, they are floats in the same units.
 */
export function writePlanes(
  stack: Plane,
  { image, levels }: Source,
  { left, top, width, height }: Region,
  reduction: number,
  isUnrounded = false,
): RawImage {
  const channels = colourChannels(image);
  const data = allocateLike(isUnrounded ? new Float32Array() : image.data, width * height * channels);
  const out = { data, width, height, channels };
  const encode = encoderOf(levels);
  for (const [colour, plane] of stack.layers(channels).entries()) {
    const rowAt =
      reduction === 1
        ? (y: number) => plane.samples.subarray(y * plane.width + left, y * plane.width + left + width)
        : interpolator(plane, left, width, reduction);
    for (let y = 0; y < height; y++)
      storeRow(rowAt(top + y), out, y * width, colour, levels, encode, fullScale(image.data));
  }
  return out;
}

/** sRGB is nearly straight in the root of light, so this many pieces follow it to a tenth of a 16-bit level. */
const ENCODING_PIECES = 2048;

/** From light between 0 and 1 to its stored value. */
type Encoder = (light: number) => number;

function encoderOf({ linear, contrast, curve }: Levels): Encoder | undefined {
  if (!linear) return undefined;
  if (curve !== "srgb") return (light) => fromLight(light, contrast, curve);
  const table = Float32Array.from({ length: ENCODING_PIECES + 2 }, (_, i) =>
    fromLight((i / ENCODING_PIECES) ** 2, contrast),
  );
  return (light) => {
    const place = Math.sqrt(light) * ENCODING_PIECES;
    const before = place | 0;
    return table[before] + (place - before) * (table[before + 1] - table[before]);
  };
}

function storeRow(
  line: Float32Array,
  out: RawImage,
  firstPixel: number,
  colour: number,
  { black, scale, linear, contrast, curve }: Levels,
  encode: Encoder | undefined,
  top: number,
): void {
  const { data, channels } = out;
  const isFloat = data instanceof Float32Array;
  for (let x = 0, at = firstPixel * channels; x < line.length; x++, at += channels) {
    const light = line[x] * scale + black;
    if (isFloat) data[at + colour] = (linear && top > 1 ? fromLight(light, contrast, curve) : light) * top;
    else if (light <= 0 || light >= 1) data[at + colour] = light <= 0 ? 0 : top;
    else data[at + colour] = (encode ? encode(light) : light) * top + 0.5;
  }
}
