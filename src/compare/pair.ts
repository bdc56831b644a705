import { RestoreError } from "../engine/errors.js";
import { colourChannels, fullScale, hasAlpha, type RawImage } from "../engine/image.js";

/** The lowest and highest finite colour sample, or 0 and 1 where there is none. */
function sampleSpan(image: RawImage): { low: number; high: number } {
  const { data, channels } = image;
  const colours = colourChannels(image);
  let low = Infinity;
  let high = -Infinity;
  for (let pixel = 0; pixel < data.length; pixel += channels) {
    for (let at = pixel; at < pixel + colours; at++) {
      const value = data[at];
      if (value < low && value > -Infinity) low = value;
      if (value > high && value < Infinity) high = value;
    }
  }
  return low <= high ? { low, high } : { low: 0, high: 1 };
}

/** Float pictures have no white, so the expected picture's own span stands in for it. */
function rangeOf(expected: RawImage): number {
  if (!(expected.data instanceof Float32Array)) return 1;
  const { low, high } = sampleSpan(expected);
  return high - low || Math.abs(high) || 1;
}

function isOpaque(image: RawImage): boolean {
  if (!hasAlpha(image)) return true;
  const { data, channels } = image;
  const opaque = fullScale(data);
  for (let at = channels - 1; at < data.length; at += channels) if (data[at] !== opaque) return false;
  return true;
}

/** Two pictures of one size, read row by row on a common scale, whatever their depths and channels. */
export class Pair {
  readonly expected: RawImage;
  readonly actual: RawImage;
  readonly width: number;
  readonly height: number;
  /** Grey beside colour is read as colour. */
  readonly colours: number;
  /** The colours, and then alpha unless both pictures are opaque. */
  readonly channels: number;
  private readonly range: number;

  constructor(expected: RawImage, actual: RawImage, range = rangeOf(expected)) {
    if (expected.width !== actual.width || expected.height !== actual.height) {
      const sizes = [expected, actual].map(({ width, height }) => `${width}×${height}`);
      throw new RestoreError("INVALID_OPTION", `the pictures' sizes differ: ${sizes.join(" and ")}`);
    }
    this.expected = expected;
    this.actual = actual;
    this.width = expected.width;
    this.height = expected.height;
    this.colours = Math.max(colourChannels(expected), colourChannels(actual));
    this.channels = this.colours + (isOpaque(expected) && isOpaque(actual) ? 0 : 1);
    this.range = range;
  }

  allocateRow(): Float64Array {
    return new Float64Array(this.width * this.channels);
  }

  /** Writes row `y` of each picture, interleaved, in units of the range. */
  readRow(y: number, expected: Float64Array, actual: Float64Array): void {
    this.readOne(this.expected, y, expected);
    this.readOne(this.actual, y, actual);
    if (this.channels > this.colours) ignoreHiddenColour(expected, actual, this.colours);
    if (this.expected.data instanceof Float32Array || this.actual.data instanceof Float32Array) {
      chargeLostSamples(expected, actual);
    }
  }

  private readOne(image: RawImage, y: number, row: Float64Array): void {
    const { data, channels: stride } = image;
    const white = fullScale(data);
    for (let channel = 0; channel < this.channels; channel++) {
      const isAlpha = channel === this.colours;
      if (isAlpha && !hasAlpha(image)) {
        for (let to = channel; to < row.length; to += this.channels) row[to] = 1;
        continue;
      }
      // Dividing, not multiplying by the inverse, makes the 8-bit v and the 16-bit 257 v exactly equal.
      const divisor = isAlpha ? white : white * this.range;
      let from = y * this.width * stride + (isAlpha ? stride - 1 : channel % colourChannels(image));
      for (let to = channel; to < row.length; to += this.channels, from += stride) {
        row[to] = data[from] / divisor;
      }
    }
  }
}

/** Nobody can see the colour of a pixel that is transparent in both pictures. */
function ignoreHiddenColour(expected: Float64Array, actual: Float64Array, colours: number): void {
  for (let alpha = colours; alpha < expected.length; alpha += colours + 1) {
    if (expected[alpha] !== 0 || actual[alpha] !== 0) continue;
    for (let at = alpha - colours; at < alpha; at++) actual[at] = expected[at];
  }
}

/** Makes a NaN or an infinity that the other picture lacks an error of the whole range, so that none passes unseen. */
function chargeLostSamples(expected: Float64Array, actual: Float64Array): void {
  for (let at = 0; at < expected.length; at++) {
    if (Number.isFinite(expected[at] - actual[at]) || Object.is(expected[at], actual[at])) continue;
    expected[at] = 0;
    actual[at] = 1;
  }
}
