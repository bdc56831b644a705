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
import { spanInside } from "./borders.js";
import { encodeSrgb, type Levels } from "./levels.js";
import { isHole, type Source } from "./read-planes.js";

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
let encoding: Float32Array | undefined;

function encodingTable(): Float32Array {
  encoding ??= Float32Array.from({ length: ENCODING_PIECES + 2 }, (_, i) =>
    encodeSrgb((i / ENCODING_PIECES) ** 2),
  );
  return encoding;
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
  { black, scale, linear }: Levels,
  top: number,
  mayHaveHoles: boolean,
): void {
  const { data, channels } = out;
  const isFloat = data instanceof Float32Array;
  const table = linear && encodingTable();
  for (let x = 0, at = firstPixel * channels; x < line.length; x++, at += channels) {
    if (mayHaveHoles && isHole(out, at)) continue;
    const light = line[x] * scale + black;
    if (isFloat) data[at + colour] = (linear && top > 1 ? encodeSrgb(light) : light) * top;
    else if (light <= 0 || light >= 1) data[at + colour] = light <= 0 ? 0 : top;
    else data[at + colour] = (table ? encodedBy(table, light) : light) * top + 0.5;
  }
}

/** The four Catmull-Rom weights for a full-size pixel, and the four blocks that they apply to. */
function cubicAt(pixel: number, reduction: number, blocks: number): { indices: number[]; weights: number[] } {
  const position = (pixel + 0.5) / reduction - 0.5;
  const before = Math.floor(position);
  const t = position - before;
  const u = 1 - t;
  return {
    indices: [-1, 0, 1, 2].map((step) => Math.min(blocks - 1, Math.max(0, before + step))),
    weights: [-0.5 * t * u * u, 1 + t * t * (1.5 * t - 2.5), 1 + u * u * (1.5 * u - 2.5), -0.5 * u * t * t],
  };
}

/** Gives full-size rows of a reduced plane, `width` pixels from `left`. */
function interpolator(
  plane: Plane,
  left: number,
  width: number,
  reduction: number,
): (y: number) => Float32Array {
  const columns = Array.from({ length: width }, (_, x) => cubicAt(left + x, reduction, plane.width));
  const indices = Int32Array.from(columns.flatMap((column) => column.indices));
  const weights = Float32Array.from(columns.flatMap((column) => column.weights));
  const between = new Float32Array(plane.width);
  const line = new Float32Array(width);
  return (y) => {
    const { samples } = plane;
    const down = cubicAt(y, reduction, plane.height);
    between.fill(0);
    for (const [i, weight] of down.weights.entries()) {
      const first = down.indices[i] * plane.width;
      for (let x = 0; x < between.length; x++) between[x] += weight * samples[first + x];
    }
    for (let x = 0; x < width; x++) {
      let sum = 0;
      for (let tap = 4 * x; tap < 4 * x + 4; tap++) sum += weights[tap] * between[indices[tap]];
      line[x] = sum;
    }
    return line;
  };
}
