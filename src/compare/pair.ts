import { RestoreError } from "../checks/errors.js";
import { colourChannels, hasAlpha, type Region } from "../engine/image.js";
import { type ExactImage, isFloat, whiteOf } from "./exact-image.js";

/** The lowest and highest finite colour sample, or 0 and 1 where there is none. */
function sampleSpan(image: ExactImage): { low: number; high: number } {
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
function rangeOf(expected: ExactImage): number {
  if (!isFloat(expected)) return 1;
  const { low, high } = sampleSpan(expected);
  return Math.min(high - low, Number.MAX_VALUE) || Math.abs(high) || 1;
}

function isOpaque(image: ExactImage): boolean {
  if (!hasAlpha(image)) return true;
  const { data, channels } = image;
  const opaque = whiteOf(image);
  for (let at = channels - 1; at < data.length; at += channels) if (data[at] !== opaque) return false;
  return true;
}

/** Two pictures of one size, read row by row on a common scale, whatever their depths and channels. */
export class Pair {
  readonly expected: ExactImage;
  readonly actual: ExactImage;
  readonly width: number;
  readonly height: number;
  /** Grey beside colour is read as colour. */
  readonly colours: number;
  /** The colours, and then alpha unless both pictures are opaque. */
  readonly channels: number;
  /** From black to white, in the rows' units. */
  readonly range: number;
  readonly #ignore: Region[];

  constructor(expected: ExactImage, actual: ExactImage, options: { range?: number; ignore?: Region[] } = {}) {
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
    this.range = options.range ?? rangeOf(expected);
    this.#ignore = options.ignore ?? [];
  }

  allocateRow(): Float64Array {
    return new Float64Array(this.width * this.channels);
  }

  /** The runs of row `y` that are ignored. They may overlap. */
  ignoredIn(y: number): [left: number, right: number][] {
    return this.#ignore
      .filter(({ left, top, height }) => y >= top && y < top + height && left < this.width)
      .map(({ left, width }) => [left, Math.min(left + width, this.width)]);
  }

  /**
   * Writes row `y` of each picture, interleaved. Floats are not scaled, which could round two of them to one.
   * Where the difference of two samples is NaN, they are to be left out.
   */
  readRow(y: number, expected: Float64Array, actual: Float64Array): void {
    this.#readOne(this.expected, y, expected);
    this.#readOne(this.actual, y, actual);
    if (this.channels > this.colours) ignoreHiddenColour(expected, actual, this.colours);
    if (isFloat(this.expected) || isFloat(this.actual)) chargeLostSamples(expected, actual, this.range);
    for (const [left, right] of this.ignoredIn(y))
      expected.fill(Number.NaN, left * this.channels, right * this.channels);
  }

  #readOne(image: ExactImage, y: number, row: Float64Array): void {
    const { data, channels: stride } = image;
    const white = whiteOf(image);
    for (let channel = 0; channel < this.channels; channel++) {
      const isAlpha = channel === this.colours;
      if (isAlpha && !hasAlpha(image)) {
        for (let to = channel; to < row.length; to += this.channels) row[to] = this.range;
        continue;
      }
      const scale = isAlpha ? this.range : 1;
      let from = y * this.width * stride + (isAlpha ? stride - 1 : channel % colourChannels(image));
      for (let to = channel; to < row.length; to += this.channels, from += stride) {
        // Dividing, not multiplying by the inverse, makes the 8-bit v and the 16-bit 257 v exactly equal.
        row[to] = (data[from] / white) * scale;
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
function chargeLostSamples(expected: Float64Array, actual: Float64Array, range: number): void {
  for (let at = 0; at < expected.length; at++) {
    if (Number.isFinite(expected[at] - actual[at]) || Object.is(expected[at], actual[at])) continue;
    expected[at] = 0;
    actual[at] = range;
  }
}
