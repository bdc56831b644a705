import { colourChannels, fullScale, hasAlpha, type RawImage, type Region, type Samples } from "../image.js";
import { boundsOf, enlarge, intersect } from "../region.js";
import { Plane } from "../wasm/memory.js";
import { type Border, spanInside } from "./borders.js";
import type { Levels } from "./levels.js";
import { toLight } from "./transfer-curve.js";

/** Part of a picture in the solver's units, as stacks of one plane a colour. */
export interface Observation {
  values: Plane;
  /** 1 for an observed sample, −1 for a clipped one, 0 for one that is transparent, not finite, or in or beyond a border. */
  weights: Plane;
  colours: 1 | 3;
}

/** Each colour on its own. They share the observation's memory. */
export function coloursOf({ values, weights, colours }: Observation): Observation[] {
  return values
    .layers(colours)
    .map((plane, i) => ({ values: plane, weights: weights.layers(colours)[i], colours: 1 }));
}

/** Reads regions of one picture. A region is given in blocks of `reduction` pixels, and each block gives its mean. */
export type PlaneReader = (frame: Region) => Observation;

/** A picture, and how to read it. */
export interface Source {
  image: RawImage;
  levels: Levels;
  borders: Border[];
}

export function planeReader({ image, levels, borders }: Source, reduction: number): PlaneReader {
  const colours = colourChannels(image);
  const table = levelTable(image.data, levels);
  const mayHaveHoles = hasAlpha(image) || !table;
  return (frame) => {
    const values = new Plane(frame.width, colours * frame.height);
    const weights = new Plane(frame.width, colours * frame.height);
    const source = intersect(enlarge(frame, reduction), boundsOf(image));
    const line = new Float32Array(source.width);
    const lineWeights = new Float32Array(source.width);
    const left = source.left / reduction - frame.left;
    const bottom = source.top + source.height;
    for (let top = source.top; top < bottom; top += reduction) {
      const rows = Math.min(reduction, bottom - top);
      for (let colour = 0; colour < colours; colour++) {
        line.fill(0);
        lineWeights.fill(1);
        for (let y = top; y < top + rows; y++) {
          const first = (y * image.width + source.left) * image.channels;
          const [from, to] = spanInside(borders, y, source.left, source.left + source.width);
          if (table) addLevels(image, first + colour, table, levels.clipped, line, lineWeights);
          else addFloats(image, first + colour, levels, line, lineWeights);
          if (mayHaveHoles) dropHoles(image, first, line, lineWeights);
          if (to - from < source.width) lineWeights.fill(0, 0, from - source.left).fill(0, to - source.left);
        }
        if (reduction > 1) toBlocks(line, lineWeights, reduction, rows);
        const at = (colour * frame.height + top / reduction - frame.top) * frame.width + left;
        const blocks = Math.ceil(source.width / reduction);
        values.samples.set(line.subarray(0, blocks), at);
        weights.samples.set(lineWeights.subarray(0, blocks), at);
      }
    }
    return { values, weights, colours };
  };
}

function levelTable(data: Samples, { black, scale, linear, contrast, curve }: Levels): Float32Array | null {
  if (data instanceof Float32Array) return null;
  const top = fullScale(data);
  const table = new Float32Array(top + 1);
  for (let level = 0; level <= top; level++) {
    table[level] = ((linear ? toLight(level / top, contrast, curve) : level / top) - black) / scale;
  }
  return table;
}

function addLevels(
  { data, channels }: RawImage,
  first: number,
  table: Float32Array,
  clipped: number,
  line: Float32Array,
  weights: Float32Array,
): void {
  for (let x = 0, at = first; x < line.length; x++, at += channels) {
    const sample = data[at];
    line[x] += table[sample];
    if (sample >= clipped && weights[x] === 1) weights[x] = -1;
  }
}

function addFloats(
  { data, channels }: RawImage,
  first: number,
  { black, scale, clipped }: Levels,
  line: Float32Array,
  weights: Float32Array,
): void {
  for (let x = 0, at = first; x < line.length; x++, at += channels) {
    line[x] += (data[at] - black) / scale;
    if (data[at] >= clipped && weights[x] === 1) weights[x] = -1;
  }
}

/** Whether the pixel whose first sample is `at` is transparent, or not finite in some channel. */
function isHole({ data, channels }: RawImage, at: number): boolean {
  if (channels % 2 === 0 && !(data[at + channels - 1] > 0)) return true;
  return !Number.isFinite(channels < 3 ? data[at] : data[at] + data[at + 1] + data[at + 2]);
}

function dropHoles(image: RawImage, first: number, line: Float32Array, weights: Float32Array): void {
  for (let x = 0; x < line.length; x++) {
    if (isHole(image, first + x * image.channels)) {
      line[x] = 0;
      weights[x] = 0;
    }
  }
}

/** Turns the sums of columns of `rows` samples into the means of blocks. One hole makes its block a hole, and one clipped sample clips it. */
function toBlocks(line: Float32Array, weights: Float32Array, reduction: number, rows: number): void {
  for (let block = 0, x = 0; x < line.length; block++) {
    const count = Math.min(reduction, line.length - x);
    let sum = 0;
    let weight = 1;
    for (const end = x + count; x < end; x++) {
      sum += line[x];
      if (weight !== 0 && weights[x] !== 1) weight = weights[x];
    }
    line[block] = sum / (count * rows);
    weights[block] = weight;
  }
}
