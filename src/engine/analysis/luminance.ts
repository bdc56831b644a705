import { colourChannels, fullScale, hasAlpha, type RawImage, type Region } from "../image.js";
import { type Border, spanInside } from "./borders.js";
import { type TransferCurve, toLight } from "./transfer-curve.js";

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
/** About how many pixels are looked at to find the picture's range. */
const RANGE_SAMPLES = 8192;
/** The share of pixels left out at each end of the range, so that hot pixels do not set it. */
const RANGE_TAIL = 0.002;

/** Converts pixels to luma, in the picture's own units. */
class Luma {
  readonly #image: RawImage;
  readonly #colourStep: number;
  readonly #alpha: number;
  readonly #clipLevel: number;
  readonly #lights: Float32Array | undefined;

  /** Float samples have no white to clip at, and are linear already. */
  constructor(image: RawImage, asLight: boolean, curve?: TransferCurve) {
    const isFloat = image.data instanceof Float32Array;
    const top = fullScale(image.data);
    if (asLight && !isFloat)
      this.#lights = Float32Array.from({ length: top + 1 }, (_, level) => toLight(level / top, 0, curve));
    this.#image = image;
    this.#colourStep = colourChannels(image) === 3 ? 1 : 0;
    this.#alpha = hasAlpha(image) ? image.channels - 1 : 0;
    this.#clipLevel = isFloat ? Number.POSITIVE_INFINITY : Math.ceil(CLIPPED * fullScale(image.data));
  }

  /**
   * Adds each run of `run` pixels, from pixel `first` on, to the samples `from` to `to` of `plane`, as
   * (luma − range.low) · scale. An unobserved pixel counts as `range.median`.
   */
  addRow(
    first: number,
    run: number,
    plane: ObservedPlane,
    from: number,
    to: number,
    range: Range,
    scale: number,
  ): void {
    const { data, channels } = this.#image;
    const { data: sums, valid, observed } = plane;
    const step = this.#colourStep;
    const alpha = this.#alpha;
    const clipLevel = this.#clipLevel;
    const lights = this.#lights;
    const offset = run * range.low;
    for (let sample = from, at = first * channels; sample < to; sample++) {
      let sum = 0;
      for (const end = at + run * channels; at < end; at += channels) {
        const red = data[at];
        const green = data[at + step];
        const blue = data[at + step + step];
        const luma = lights
          ? LUMA.red * lights[red] + LUMA.green * lights[green] + LUMA.blue * lights[blue]
          : LUMA.red * red + LUMA.green * green + LUMA.blue * blue;
        if (Number.isFinite(luma) && (alpha === 0 || data[at + alpha] > 0)) {
          sum += luma;
          if (red >= clipLevel || green >= clipLevel) valid[sample] = 0;
        } else {
          sum += range.median;
          valid[sample] = observed[sample] = 0;
        }
      }
      sums[sample] += (sum - offset) * scale;
    }
  }
}

function blankPlane(width: number, height: number): ObservedPlane {
  const length = width * height;
  const buffer = new ArrayBuffer(6 * length);
  const valid = new Uint8Array(buffer, 4 * length, length).fill(1);
  const observed = new Uint8Array(buffer, 5 * length, length).fill(1);
  return { width, height, data: new Float32Array(buffer, 0, length), valid, observed };
}

interface Range {
  low: number;
  span: number;
  median: number;
}

/** The range of the picture's luma, from a lattice of its pixels. */
function rangeOf(luma: Luma, pixels: number): Range {
  const unscaled = { low: 0, span: 1, median: 0 };
  const count = Math.min(pixels, RANGE_SAMPLES);
  const lattice = blankPlane(count, 1);
  for (let index = 0; index < count; index++) {
    // The golden-ratio jitter keeps the lattice from falling into step with the picture's width.
    const pixel = Math.floor(((index + ((index * 0.618034) % 1)) * pixels) / count);
    luma.addRow(pixel, 1, lattice, index, index + 1, unscaled, 1);
  }
  const sorted = lattice.data.filter((_, index) => lattice.observed[index]).sort();
  const last = sorted.length - 1;
  if (last < 0) return unscaled;
  const tail = Math.floor(RANGE_TAIL * sorted.length);
  const span = sorted[last - tail] - sorted[tail] || sorted[last] - sorted[0] || 1;
  return { low: sorted[tail], span, median: sorted[last >> 1] };
}

export function luminanceOf(
  image: RawImage,
  borders: Border[] = [],
  asLight = false,
  curve?: TransferCurve,
): Luminance {
  const luma = new Luma(image, asLight, curve);
  const range = rangeOf(luma, image.width * image.height);

  function read(region: Region, reduction = 1): ObservedPlane {
    const plane = blankPlane(Math.floor(region.width / reduction), Math.floor(region.height / reduction));
    const scale = 1 / (range.span * reduction * reduction);
    for (let y = 0; y < plane.height * reduction; y++) {
      const from = Math.floor(y / reduction) * plane.width;
      luma.addRow(
        (region.top + y) * image.width + region.left,
        reduction,
        plane,
        from,
        from + plane.width,
        range,
        scale,
      );
      if (borders.length === 0) continue;
      const [start, end] = spanInside(borders, region.top + y, region.left, region.left + region.width);
      const first = from + Math.min(plane.width, Math.ceil((start - region.left) / reduction));
      const last = from + Math.floor((end - region.left) / reduction);
      for (const marks of [plane.valid, plane.observed])
        marks.fill(0, from, first).fill(0, last, from + plane.width);
    }
    return plane;
  }

  return { width: image.width, height: image.height, read };
}
