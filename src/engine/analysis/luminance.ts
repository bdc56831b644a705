import { fullScale, hasAlpha, type RawImage, type Region } from "../image.js";
import { boundsOf, enlarge } from "../region.js";
import { Plane, scoped } from "../wasm/memory.js";
import { blend } from "../wasm/pointwise.js";
import type { Border } from "./borders.js";
import { probeOf } from "./levels.js";
import { type Decoding, observe, type Source } from "./read-planes.js";
import type { TransferCurve } from "./transfer-curve.js";

/** A grey copy of part of a picture. Always finite; the picture's dark end is 0 and its bright end 1. */
export interface LuminancePlane {
  width: number;
  height: number;
  data: Float32Array;
  /** 0 where the sample covers a transparent, non-finite or clipped pixel, and so does not follow the blur. */
  valid: Uint8Array;
}

export interface ObservedPlane extends LuminancePlane {
  /** 0 where the sample covers a border, or a transparent or non-finite pixel: its value is then made up. */
  observed: Uint8Array;
}

/** Reads a picture's brightness piece by piece, so that a large picture is never converted whole. */
export interface Luminance {
  width: number;
  height: number;
  /** Means of `reduction`-pixel squares of `region`, which must lie inside the picture. Remainders are dropped. */
  read(region: Region, reduction?: number): ObservedPlane;
}

/** JPEG's own luma weights: this mix alone is free of its coarse chroma. */
export const LUMA = { red: 0.299, green: 0.587, blue: 0.114 };
/** A channel above this share of full scale counts as clipped; JPEG noise scatters true white down to it. */
const CLIPPED = 0.985;
/** The share of pixels left out at each end of the range, so that hot pixels do not set it. */
const RANGE_TAIL = 0.002;

/** A region is read so many rows of blocks at a time. */
const STRIP = 64;

export function lumaOf(stack: Plane, colours: number, out: Plane): void {
  const [red, green = red, blue = red] = stack.layers(colours);
  blend(LUMA.red, red, LUMA.green, green, out);
  blend(1, out, LUMA.blue, blue, out);
}

/** Holes get the value `filler`. */
function lumaIn(source: Source<Decoding>, region: Region, reduction: number, filler: number): ObservedPlane {
  const [width, height] = [region.width, region.height].map((length) => Math.floor(length / reduction));
  const data = new Float32Array(width * height);
  const mayHaveHoles = hasAlpha(source.image) || source.image.data instanceof Float32Array;
  const [valid, observed] = [0, 1].map(() => new Uint8Array(data.length).fill(1));
  for (let row = 0; row < height; row += STRIP) {
    scoped(() => {
      const size = { width, height: Math.min(STRIP, height - row) };
      const pixels = {
        ...enlarge({ ...size, left: 0, top: 0 }, reduction),
        left: region.left,
        top: region.top + row * reduction,
      };
      const { values, weights, colours, isWhole } = observe(source, pixels, reduction, size);
      const luma = new Plane(width, size.height);
      lumaOf(values, colours, luma);
      data.set(luma.samples, row * width);
      if (isWhole) return;
      // A sky clips in blue, which is little of luma.
      const [red, green = red] = weights.layers(colours).map(({ samples }) => samples);
      for (let from = 0, at = row * width; from < red.length; from++, at++) {
        if (red[from] + green[from] < 2) valid[at] = 0;
        if (red[from] !== 0) continue;
        observed[at] = 0;
        if (mayHaveHoles) data[at] = filler;
      }
    });
  }
  return { width, height, data, valid, observed };
}

/** Float samples have no white to clip at, and are linear already. */
export function luminanceOf(
  image: RawImage,
  borders: Border[] = [],
  asLight = false,
  curve: TransferCurve = "srgb",
): Luminance {
  const isFloat = image.data instanceof Float32Array;
  const clipped = isFloat ? Infinity : Math.ceil(CLIPPED * fullScale(image.data));
  const unscaled = { black: 0, scale: 1, clipped, linear: asLight && !isFloat, contrast: 0, curve };
  const probe = probeOf(image);
  const seen = lumaIn({ image: probe, levels: unscaled, borders: [] }, boundsOf(probe), 1, 0);
  const sorted = seen.data.filter((_, at) => seen.observed[at]).sort();
  const [last, tail] = [sorted.length - 1, Math.floor(RANGE_TAIL * sorted.length)];
  const black = sorted[tail] ?? 0;
  const scale = sorted[last - tail] - black || sorted[last] - sorted[0] || 1;
  const source = { image, borders, levels: { ...unscaled, black, scale } };
  const median = ((sorted[last >> 1] ?? 0) - black) / scale;
  return {
    width: image.width,
    height: image.height,
    read: (region, reduction = 1) => lumaIn(source, region, reduction, median),
  };
}
