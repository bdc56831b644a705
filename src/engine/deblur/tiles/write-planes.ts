import { spanInside } from "../../analysis/borders.js";
import { fromLight, type Levels } from "../../analysis/levels.js";
import { isHole, type Source } from "../../analysis/read-planes.js";
import {
  asFloats,
  colourChannels,
  cropImage,
  fullScale,
  hasAlpha,
  type RawImage,
  type Region,
} from "../../image.js";
import type { Plane } from "../../wasm/memory.js";
import { interpolator } from "./interpolate.js";

/**
 * A copy of `region` of the picture, with its colours taken from `stack`, whose planes cover `frame` in blocks of
 * `reduction` pixels. Alpha and unobserved pixels stay as they are. If `isUnrounded`, it has floats in the same units.
 */
export function writePlanes(
  stack: Plane,
  frame: Region,
  { image, levels, borders }: Source,
  region: Region,
  reduction: number,
  isUnrounded = false,
): RawImage {
  const out = isUnrounded ? asFloats(cropImage(image, region)) : cropImage(image, region);
  const mayHaveHoles = hasAlpha(image) || image.data instanceof Float32Array;
  const left = region.left - frame.left * reduction;
  const top = region.top - frame.top * reduction;
  for (const [colour, plane] of stack.layers(colourChannels(image)).entries()) {
    const rowAt =
      reduction === 1
        ? (y: number) => plane.samples.subarray(y * plane.width + left, y * plane.width + left + region.width)
        : interpolator(plane, left, region.width, reduction);
    for (let y = 0; y < region.height; y++) {
      const span = spanInside(borders, region.top + y, region.left, region.left + region.width);
      const [from, to] = span.map((x) => x - region.left);
      storeRow(
        rowAt(top + y).subarray(from, to),
        out,
        y * out.width + from,
        colour,
        levels,
        fullScale(image.data),
        mayHaveHoles,
      );
    }
  }
  return out;
}

/** sRGB is nearly straight in the root of light, so this many pieces follow it to a tenth of a 16-bit level. */
const ENCODING_PIECES = 2048;
const encodings = new Map<number, Float32Array>();

function encodingTable(contrast: number): Float32Array {
  const table =
    encodings.get(contrast) ??
    Float32Array.from({ length: ENCODING_PIECES + 2 }, (_, i) =>
      fromLight((i / ENCODING_PIECES) ** 2, contrast),
    );
  encodings.set(contrast, table);
  return table;
}

function encodedBy(table: Float32Array, light: number): number {
  const place = Math.sqrt(light) * ENCODING_PIECES;
  const before = place | 0;
  return table[before] + (place - before) * (table[before + 1] - table[before]);
}

function storeRow(
  line: Float32Array,
  out: RawImage,
  firstPixel: number,
  colour: number,
  { black, scale, linear, contrast }: Levels,
  top: number,
  mayHaveHoles: boolean,
): void {
  const { data, channels } = out;
  const isFloat = data instanceof Float32Array;
  const table = linear && encodingTable(contrast);
  for (let x = 0, at = firstPixel * channels; x < line.length; x++, at += channels) {
    if (mayHaveHoles && isHole(out, at)) continue;
    const light = line[x] * scale + black;
    if (isFloat) data[at + colour] = (linear && top > 1 ? fromLight(light, contrast) : light) * top;
    else if (light <= 0 || light >= 1) data[at + colour] = light <= 0 ? 0 : top;
    else data[at + colour] = (table ? encodedBy(table, light) : light) * top + 0.5;
  }
}
