import { fullScale, hasAlpha, type RawImage, type Region, type Size } from "../image.js";
import { boundsOf } from "../region.js";
import { fillHoles } from "../wasm/gaps.js";
import { Plane, scoped } from "../wasm/memory.js";
import { affine, blend } from "../wasm/pointwise.js";
import { clampTo } from "../wasm/search.js";
import type { Border } from "./borders.js";
import { probeOf } from "./levels.js";
import { type Decoding, observe, type Source } from "./read-planes.js";
import type { TransferCurve } from "./transfer-curve.js";

/** A grey copy of part of a picture. The picture's dark end is 0 and its bright end 1. */
export interface LuminancePlane {
  width: number;
  height: number;
  data: Float32Array;
}

/** The same in WASM memory. It is NaN where it covers a border, or a transparent or non-finite pixel. */
export interface ObservedLuma {
  luma: Plane;
  /** 1 where the sample covers a clipped pixel, and so does not follow the blur. */
  clipped: Plane;
}

/** Reads a picture's brightness piece by piece, so that a large picture is never converted whole. */
export interface Luminance {
  width: number;
  height: number;
  /**
   * Means of `reduction`-pixel squares of `region`, which must lie inside the picture. Remainders are dropped. What is not
   * observed gets the `filler`, or without one some finite value.
   */
  read(region: Region, reduction?: number, filler?: number): LuminancePlane;
  observe(region: Region, reduction?: number): ObservedLuma;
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

const reduced = ({ width, height }: Size, reduction: number): Size => ({
  width: Math.floor(width / reduction),
  height: Math.floor(height / reduction),
});

/** With a `filler` of null, what lies beyond a border is read as it is. */
export function observeLuma(
  source: Source<Decoding>,
  region: Region,
  reduction = 1,
  filler: number | null = Number.NaN,
): ObservedLuma {
  const size = reduced(region, reduction);
  const [luma, clipped] = [0, 1].map(() => new Plane(size.width, size.height));
  scoped(() => {
    const pixels = { ...region, width: size.width * reduction, height: size.height * reduction };
    const { values, weights, colours, isWhole } = observe(source, pixels, reduction, size);
    lumaOf(values, colours, luma);
    if (isWhole) return;
    // A sky clips in blue, which is little of luma.
    const [red, green = red] = weights.layers(colours);
    blend(-1, red, -1, green, clipped);
    affine(1, clipped, 1, clipped);
    clampTo(0, 1, clipped);
    fillHoles(clipped, red, 0);
    if (filler !== null) fillHoles(luma, red, filler);
  });
  return { luma, clipped };
}

function readLuma(
  source: Source<Decoding>,
  region: Region,
  reduction: number,
  filler: number | null,
): LuminancePlane {
  const { width, height } = reduced(region, reduction);
  const data = new Float32Array(width * height);
  for (let row = 0; row < height; row += STRIP) {
    const rows = Math.min(STRIP, height - row);
    const strip = { ...region, top: region.top + row * reduction, height: rows * reduction };
    scoped(() => data.set(observeLuma(source, strip, reduction, filler).luma.samples, row * width));
  }
  return { width, height, data };
}

/** Float samples have no white to clip at, and are linear already. */
export function luminanceOf(
  image: RawImage,
  borders: Border[] = [],
  asLight = false,
  curve: TransferCurve = "srgb",
  probe = probeOf(image).pixels,
): Luminance {
  const isFloat = image.data instanceof Float32Array;
  const clipped = isFloat ? Infinity : Math.ceil(CLIPPED * fullScale(image.data));
  const unscaled = { black: 0, scale: 1, clipped, linear: asLight && !isFloat, contrast: 0, curve };
  const { data } = readLuma({ image: probe, levels: unscaled, borders: [] }, boundsOf(probe), 1, Number.NaN);
  const sorted = data.subarray(0, data.sort().findLastIndex(Number.isFinite) + 1);
  const [last, tail] = [sorted.length - 1, Math.floor(RANGE_TAIL * sorted.length)];
  const black = sorted[tail] ?? 0;
  const scale = sorted[last - tail] - black || sorted[last] - sorted[0] || 1;
  const source = { image, borders, levels: { ...unscaled, black, scale } };
  const median = ((sorted[last >> 1] ?? 0) - black) / scale;
  const usualFiller = isFloat || hasAlpha(image) ? median : null;
  return {
    width: image.width,
    height: image.height,
    read: (region, reduction = 1, filler) => readLuma(source, region, reduction, filler ?? usualFiller),
    observe: (region, reduction) => observeLuma(source, region, reduction),
  };
}
