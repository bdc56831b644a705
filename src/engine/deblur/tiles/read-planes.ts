import {
  colourChannels,
  fullScale,
  hasAlpha,
  type RawImage,
  type Region,
  type Samples,
} from "../../image.js";
import { Plane } from "../../wasm/memory.js";
import { type Border, spanInside } from "./borders.js";
import { decodeSrgb, type Levels } from "./levels.js";
import { boundsOf, enlarge, intersect } from "./tiles.js";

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
    for (let y = source.top; y < source.top + source.height; y++) {
      const first = (y * image.width + source.left) * image.channels;
      const [from, to] = spanInside(borders, y, source.left, source.left + source.width);
      for (let colour = 0; colour < colours; colour++) {
        if (table) lookUp(image, first + colour, table, levels.clipped, line, lineWeights);
        else rescale(image, first + colour, levels, line, lineWeights);
        if (mayHaveHoles) dropHoles(image, first, line, lineWeights);
        if (to - from < source.width) lineWeights.fill(0, 0, from - source.left).fill(0, to - source.left);
        const at = (colour * frame.height + Math.floor(y / reduction) - frame.top) * frame.width + left;
        if (reduction === 1) {
          values.samples.set(line, at);
          weights.samples.set(lineWeights, at);
        } else {
          addToBlocks(
            line,
            lineWeights,
            reduction,
            y % reduction,
            values.samples.subarray(at),
            weights.samples.subarray(at),
          );
        }
      }
    }
    return { values, weights, colours };
  };
}

function levelTable(data: Samples, { black, scale, linear }: Levels): Float32Array | null {
  if (data instanceof Float32Array) return null;
  const top = fullScale(data);
  const table = new Float32Array(top + 1);
  for (let level = 0; level <= top; level++) {
    table[level] = ((linear ? decodeSrgb(level / top) : level / top) - black) / scale;
  }
  return table;
}

function lookUp(
  { data, channels }: RawImage,
  first: number,
  table: Float32Array,
  clipped: number,
  line: Float32Array,
  weights: Float32Array,
): void {
  for (let x = 0, at = first; x < line.length; x++, at += channels) {
    const sample = data[at];
    line[x] = table[sample];
    weights[x] = sample < clipped ? 1 : -1;
  }
}

function rescale(
  { data, channels }: RawImage,
  first: number,
  { black, scale }: Levels,
  line: Float32Array,
  weights: Float32Array,
): void {
  for (let x = 0, at = first; x < line.length; x++, at += channels) line[x] = (data[at] - black) / scale;
  weights.fill(1);
}

/** Whether the pixel whose first sample is `at` is transparent, or not finite in some channel. */
export function isHole({ data, channels }: RawImage, at: number): boolean {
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

/** Brings one more row into the running means. One hole makes its block a hole, and one clipped sample clips it. */
function addToBlocks(
  line: Float32Array,
  lineWeights: Float32Array,
  reduction: number,
  rowsSoFar: number,
  means: Float32Array,
  weights: Float32Array,
): void {
  for (let block = 0, x = 0; x < line.length; block++) {
    const count = Math.min(reduction, line.length - x);
    let sum = 0;
    let weight = rowsSoFar === 0 ? 1 : weights[block];
    for (const end = x + count; x < end; x++) {
      sum += line[x];
      if (weight !== 0 && lineWeights[x] !== 1) weight = lineWeights[x];
    }
    means[block] += (sum / count - means[block]) / (rowsSoFar + 1);
    weights[block] = weight;
  }
}
