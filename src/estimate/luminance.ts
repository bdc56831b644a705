import { colourChannels, fullScale, hasAlpha, type RawImage, type Region } from "../image.js";

/** A grey copy of part of a picture. Always finite; the picture's dark end is 0 and its bright end 1. */
export interface LuminancePlane {
  width: number;
  height: number;
  data: Float32Array;
  /** 0 where the sample covers a transparent, non-finite or clipped pixel, and so does not follow the blur. */
  valid: Uint8Array;
  /** 0 where the sample covers a transparent or non-finite pixel: its value is then made up. */
  observed: Uint8Array;
}

/** Reads a picture's brightness piece by piece, so that a large picture is never converted whole. */
export interface Luminance {
  width: number;
  height: number;
  /** One stored level on the planes' scale; 0 for float pictures. */
  step: number;
  /** Means of `reduction`-pixel squares of `region`, which must lie inside the picture. Remainders are dropped. */
  read(region: Region, reduction?: number): LuminancePlane;
}

/** JPEG's own luma weights: this mix alone is free of its coarse chroma. */
const RED = 0.299;
const GREEN = 0.587;
const BLUE = 0.114;
/** A channel above this share of full scale counts as clipped; JPEG noise scatters true white down to it. */
const CLIPPED = 0.985;
/** About how many pixels are looked at to find the picture's range. */
const RANGE_SAMPLES = 16_384;
/** The share of pixels left out at each end of the range, so that hot pixels do not set it. */
const RANGE_TAIL = 0.002;

/** Each stored level's value as a share of full scale. Float samples have no levels, and are taken as linear. */
function levelTable(image: RawImage, linear: boolean): Float32Array | null {
  if (image.data instanceof Float32Array) return null;
  const top = fullScale(image.data);
  const table = new Float32Array(top + 1);
  for (let level = 0; level <= top; level++) {
    const stored = level / top;
    table[level] = !linear ? stored : stored <= 0.04045 ? stored / 12.92 : ((stored + 0.055) / 1.055) ** 2.4;
  }
  return table;
}

/** Converts `count` pixels of a row, from pixel `first`. Unobserved pixels give NaN. */
type RowReader = (first: number, count: number, values: Float32Array, clipped: Uint8Array) => void;

function rowReader(image: RawImage, linear: boolean): RowReader {
  const { data, channels } = image;
  const table = levelTable(image, linear);
  const colourStep = colourChannels(image) === 3 ? 1 : 0;
  const alpha = hasAlpha(image) ? channels - 1 : 0;
  const clipLevel = table ? Math.ceil(CLIPPED * fullScale(data)) : Number.POSITIVE_INFINITY;
  return (first, count, values, clipped) => {
    for (let x = 0, at = first * channels; x < count; x++, at += channels) {
      const red = data[at];
      const green = data[at + colourStep];
      const blue = data[at + 2 * colourStep];
      const value = table
        ? RED * table[red] + GREEN * table[green] + BLUE * table[blue]
        : RED * red + GREEN * green + BLUE * blue;
      values[x] = alpha && !(data[at + alpha] > 0) ? Number.NaN : value;
      clipped[x] = red >= clipLevel || green >= clipLevel ? 1 : 0;
    }
  };
}

/** The dark end, the span and the median of the picture's brightness, from a lattice of pixels. */
function brightnessRange(pixels: number, readRow: RowReader): { low: number; span: number; median: number } {
  const count = Math.min(pixels, RANGE_SAMPLES);
  const value = new Float32Array(1);
  const clipped = new Uint8Array(1);
  const found = new Float32Array(count);
  let kept = 0;
  for (let index = 0; index < count; index++) {
    // The golden-ratio jitter keeps the lattice from falling into step with the picture's width.
    readRow(Math.floor(((index + ((index * 0.618034) % 1)) * pixels) / count), 1, value, clipped);
    if (Number.isFinite(value[0])) found[kept++] = value[0];
  }
  if (kept === 0) return { low: 0, span: 1, median: 0 };
  const sorted = found.subarray(0, kept).sort();
  const tail = Math.floor(RANGE_TAIL * kept);
  const span = sorted[kept - 1 - tail] - sorted[tail] || sorted[kept - 1] - sorted[0] || 1;
  return { low: sorted[tail], span, median: sorted[kept >> 1] };
}

export function luminanceOf(image: RawImage, linear = false): Luminance {
  const readRow = rowReader(image, linear);
  const { low, span, median } = brightnessRange(image.width * image.height, readRow);

  function read(region: Region, reduction = 1): LuminancePlane {
    const width = Math.floor(region.width / reduction);
    const height = Math.floor(region.height / reduction);
    const data = new Float32Array(width * height);
    const valid = new Uint8Array(width * height).fill(1);
    const observed = valid.slice();
    const values = new Float32Array(width * reduction);
    const clipped = new Uint8Array(width * reduction);
    const scale = 1 / (span * reduction * reduction);
    for (let y = 0; y < height * reduction; y++) {
      readRow((region.top + y) * image.width + region.left, values.length, values, clipped);
      const row = Math.floor(y / reduction) * width;
      for (let x = 0, from = 0; x < width; x++) {
        let sum = 0;
        for (const end = from + reduction; from < end; from++) {
          const finite = Number.isFinite(values[from]);
          sum += (finite ? values[from] : median) - low;
          if (!finite) observed[row + x] = 0;
          if (!finite || clipped[from]) valid[row + x] = 0;
        }
        data[row + x] += sum * scale;
      }
    }
    return { width, height, data, valid, observed };
  }

  const step = image.data instanceof Float32Array ? 0 : 1 / (fullScale(image.data) * span);
  return { width: image.width, height: image.height, step, read };
}
