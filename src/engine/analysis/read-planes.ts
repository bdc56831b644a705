import { colourChannels, fullScale, type RawImage, type Region, type Samples, type Size } from "../image.js";
import { boundsOf, enlarge, intersect } from "../region.js";
import { Plane } from "../wasm/memory.js";
import { affine, multiply, raiseTo } from "../wasm/pointwise.js";
import { readBlocks, type Scaling } from "../wasm/samples.js";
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

/** Writes 1 for each pixel that is `observed`, and leaves in `weights` 1 for each sample that is clipped. */
export function splitWeights(weights: Plane, observed: Plane): void {
  const first = weights.part(observed.height, 0);
  multiply(first, first, observed);
  affine(-1, weights, 0, weights);
  raiseTo(0, weights);
}

/** Reads regions of one picture. A region is given in blocks of `reduction` pixels, and each block gives its mean. */
export type PlaneReader = (frame: Region) => Observation;

/** What reading needs of the levels. */
export type Decoding = Pick<Levels, "black" | "scale" | "clipped" | "linear" | "contrast" | "curve">;

/** A picture, and how to read it. */
export interface Source<Known = Levels> {
  image: RawImage;
  levels: Known;
  borders: Border[];
}

export function planeReader(source: Source, reduction: number): PlaneReader {
  return (frame) => {
    const pixels = intersect(enlarge(frame, reduction), boundsOf(source.image));
    const first = (pixels.top / reduction - frame.top) * frame.width + pixels.left / reduction - frame.left;
    return observe(source, pixels, reduction, frame, first);
  };
}

/** The blocks of a region of pixels, in planes of this `size` from the sample `first` on, and whether all have a weight of 1. */
export function observe(
  { image, levels, borders }: Source<Decoding>,
  pixels: Region,
  reduction: number,
  size: Size,
  first = 0,
): Observation & { isWhole: boolean } {
  const colours = colourChannels(image);
  const [values, weights] = [0, 1].map(() => new Plane(size.width, colours * size.height));
  let isWhole = readBlocks(
    image,
    pixels,
    reduction,
    scalingOf(image.data, levels),
    { values, weights },
    first,
  );
  const [right, blocks] = [pixels.left + pixels.width, Math.ceil(pixels.width / reduction)];
  for (let y = 0; y < pixels.height && borders.length > 0; y++) {
    const [from, to] = spanInside(borders, pixels.top + y, pixels.left, right);
    const row = first + Math.floor(y / reduction) * size.width;
    const start = Math.ceil((from - pixels.left) / reduction);
    const end = to === right ? blocks : Math.floor((to - pixels.left) / reduction);
    isWhole &&= start === 0 && end === blocks;
    for (const { samples } of weights.layers(colours))
      samples.fill(0, row, row + start).fill(0, row + end, row + blocks);
  }
  return { values, weights, colours, isWhole };
}

const scalings = new WeakMap<Decoding, Scaling>();

function scalingOf(data: Samples, levels: Decoding): Scaling {
  const [{ black, scale, clipped, linear, contrast, curve }, top] = [levels, fullScale(data)];
  const valueAt = (_: number, level: number): number =>
    ((linear ? toLight(level / top, contrast, curve) : level / top) - black) / scale;
  const scaling = scalings.get(levels) ?? {
    black,
    scale,
    clipped,
    table: new Float32Array(top + 1).map(valueAt),
  };
  scalings.set(levels, scaling);
  return scaling;
}
