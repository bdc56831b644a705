// The photon transfer curve (Janesick, Photon Transfer, SPIE 2007), read from one picture's finest detail.
import { hasAlpha } from "../image.js";
import { quantile, sum } from "../statistics.js";
import { type Channel, readBox, sizeOf, triple, type Volume } from "../volume/volume.js";

/** How samples come from photons: sample = offset + gain · photons, with a variance of photons + shift. */
export interface Camera {
  gain: number;
  offset: number;
  shift: number;
  /** Samples this high were clipped. */
  ceiling: number;
  /** In photons: the mean, and the brightness at which a typical photon lands. */
  mean: number;
  typical: number;
}

/** What the user knows, in the samples' units. A `sigma` says that the noise is the same everywhere. */
export interface Calibration {
  sigma?: number;
  gain?: number;
  offset?: number;
}

/** What is read from the samples before any fit. */
export interface BlockSamples {
  /** The mean of each small block, and the square of its finest detail. */
  means: number[];
  squares: number[];
  /** Its mean as the detail's variance weighs the samples: on the flank of a spot, the middle is dimmer. */
  middles: number[];
  /** The samples in a block. */
  size: number;
  highest: number;
  /** How many samples have that value. */
  atHighest: number;
  isWhole: boolean;
}

/** Enough for the gain to within a few percent. */
const MOST_BLOCKS = 60_000;
const BINS = 24;
const LEAST_IN_BIN = 20;
/** Detail past 4 sigmas is the specimen's own, or a hot pixel. */
const OUTLIER_SQUARE = 16;
/** However many blocks a bin has, the line need not pass closer to it than this share. */
const MODEL_ERROR = 0.03;
/** The darkest level is this low a share of the blocks, which a few dead pixels do not reach. */
const DARKEST_SHARE = 0.01;
/** Up to this many of a mean's own sigmas above the darkest, blocks differ by noise alone. Apart, they would flatten the line. */
const DARK_SIGMAS = 5;
/** In photons: a modern sensor's. One picture cannot tell read noise from an even glow. */
const USUAL_READ_VARIANCE = 2;
/** In photons. The fidelity needs some shift to be defined at zero. */
export const LEAST_SHIFT = 0.25;
/** With a shift of this many times the typical brightness, the noise is as good as uniform. */
const UNIFORM_SHIFT = 20;
/** A simulation with no noise is taken for this good a measurement. */
const MOST_SIGNAL_TO_NOISE = 1000;
const ROUNDING_VARIANCE = 1 / 12;
/** A sensor's highest level has this few bits or more, all of them ones. */
const LEAST_CEILING = 255;
/** Or it is any level that this many samples reach and none passes. */
const FLAT_TOP = 5;

/** Samples blocks of 3×3×3 evenly, or of 3×3 in fewer than three planes. */
export function sampleBlocks(channel: Channel): BlockSamples {
  const size = sizeOf(channel);
  const sides = triple((axis) => (size[axis] < 3 ? 1 : 3));
  const [columns, rows, layers] = triple((axis) => Math.floor(size[axis] / sides[axis]));
  const step = Math.max(1, Math.sqrt((columns * rows * layers) / MOST_BLOCKS));
  const found: BlockSamples = {
    means: [],
    squares: [],
    middles: [],
    size: sides[0] * sides[1] * sides[2],
    ...highestOf(channel),
    isWhole: true,
  };
  for (let strip = 0; strip < rows * layers; strip += step) {
    const from = triple(
      (axis) => sides[axis] * [0, Math.floor(strip % rows), Math.floor(strip / rows)][axis],
    );
    const to = triple((axis) => (axis === 0 ? size[0] : from[axis] + sides[axis]));
    const samples = readBox(channel, { from, to });
    for (let column = strip % step; column < columns; column += step)
      addBlock(samples, sides[0] * Math.floor(column), sides[0], found);
  }
  return found;
}

function highestOf({ planes, colour }: Channel): Pick<BlockSamples, "highest" | "atHighest"> {
  let [highest, atHighest] = [-Infinity, 0];
  for (const { data, channels } of planes) {
    const toAlpha = hasAlpha({ channels }) ? channels - 1 - colour : 0;
    for (let at = colour; at < data.length; at += channels) {
      if (!(data[at] >= highest && data[at] < Infinity) || (toAlpha && data[at + toAlpha] === 0)) continue;
      atHighest = data[at] > highest ? 1 : atHighest + 1;
      highest = data[at];
    }
  }
  return { highest, atHighest };
}

/** The detail is the second difference along every axis, which the blur has left to the noise. */
function addBlock(
  { width, height, depth, data }: Volume,
  left: number,
  side: number,
  found: BlockSamples,
): void {
  let total = 0;
  let detail = 0;
  let norm = 0;
  let middle = 0;
  for (let row = 0; row < height * depth; row++) {
    const rowTap = (row % height === 1 ? -2 : 1) * (Math.floor(row / height) === 1 ? -2 : 1);
    for (let x = 0; x < side; x++) {
      const value = data[row * width + left + x];
      const tap = x === 1 ? -2 * rowTap : rowTap;
      total += value;
      detail += tap * value;
      norm += tap * tap;
      middle += tap * tap * value;
      if (value !== Math.floor(value) && !Number.isNaN(value)) found.isWhole = false;
    }
  }
  if (!Number.isFinite(total)) return;
  found.means.push(total / (side * height * depth));
  found.middles.push(middle / norm);
  found.squares.push(norm > 1 ? (detail * detail) / norm : 0);
}

function ceilingOf({ highest, atHighest, isWhole }: BlockSamples): number {
  if (isWhole && highest < LEAST_CEILING) return Infinity;
  return atHighest >= FLAT_TOP || (isWhole && Number.isInteger(Math.log2(highest + 1))) ? highest : Infinity;
}

/** Undefined if the samples are all alike. `haze` is the share of the PSF's light that is far out of focus. */
export function findCamera(found: BlockSamples, haze: number, known: Calibration = {}): Camera | undefined {
  const { means } = found;
  const darkest = quantile(means, DARKEST_SHARE);
  const mean = sum(means) / means.length;
  if (!(found.highest > darkest)) return undefined;
  const ceiling = ceilingOf(found);
  const fitted =
    known.sigma === undefined
      ? photonTransfer(found, darkest, ceiling, known.gain)
      : { slope: 0, base: known.sigma ** 2 };
  // Light starts no lower than where read noise alone is left, nor than the haze of all the light above it allows.
  const toSilence = fitted.slope > 0 ? fitted.base / fitted.slope : Infinity;
  const unlit = darkest - Math.max(toSilence - USUAL_READ_VARIANCE * fitted.slope, toSilence / 2);
  const hazeless = darkest - (haze / (1 - haze)) * Math.max(0, mean - darkest);
  const offset = known.offset ?? Math.min(darkest, Math.max(unlit, hazeless, Math.min(0, darkest)));

  const light = means.map((value) => Math.max(0, value - offset));
  const typical = sum(light.map((value) => value * value)) / sum(light) || found.highest - offset;
  const variance = Math.max(
    fitted.base + fitted.slope * (offset + typical - darkest),
    found.isWhole ? ROUNDING_VARIANCE : 0,
    (typical / MOST_SIGNAL_TO_NOISE) ** 2,
  );
  const gain = known.gain ?? Math.max(fitted.slope, variance / (typical * (1 + UNIFORM_SHIFT)));
  return {
    gain,
    offset,
    shift: Math.max(LEAST_SHIFT, variance / gain ** 2 - typical / gain),
    ceiling,
    mean: (sum(light) || typical) / light.length / gain,
    typical: typical / gain,
  };
}

/** The variance is in proportion to the sample plus this. Infinite where the noise is the same everywhere. */
export function shiftOf(found: BlockSamples): number {
  const darkest = quantile(found.means, DARKEST_SHARE);
  const { slope, base } = photonTransfer(found, darkest, Infinity);
  return slope > 0 ? base / slope - darkest : Infinity;
}

/** The noise's sigma at the mean brightness, in the samples' units. */
export function meanNoise({ gain, mean, shift }: Camera): number {
  return gain * Math.sqrt(mean + shift);
}

interface Bin {
  light: number;
  variance: number;
  count: number;
}

/** Fits variance = base + slope · (sample − darkest), with neither below zero. */
function photonTransfer(
  found: BlockSamples,
  darkest: number,
  ceiling: number,
  gain?: number,
): { slope: number; base: number } {
  const bins = binByBrightness(found, darkest, ceiling);
  if (bins.length === 0) return { slope: gain ?? 0, base: 0 };
  // Weighed by its own variance alone, a bin that is low by chance would count most.
  const rough = fitLine(bins, ({ variance }) => variance, gain);
  return fitLine(bins, ({ light, variance }) => Math.max(variance, rough.base + rough.slope * light), gain);
}

function fitLine(
  bins: Bin[],
  expected: (bin: Bin) => number,
  gain?: number,
): { slope: number; base: number } {
  const weights = bins.map((bin) => 1 / (expected(bin) ** 2 * (2 / bin.count + MODEL_ERROR ** 2)));
  const average = (term: (bin: Bin) => number) =>
    sum(bins.map((bin, at) => weights[at] * term(bin))) / sum(weights);
  const light = average((bin) => bin.light);
  const variance = average((bin) => bin.variance);
  const rise =
    average((bin) => (bin.light - light) * bin.variance) / average((bin) => (bin.light - light) ** 2);
  const slope = gain ?? (bins.length > 1 ? Math.max(0, Math.min(rise, variance / Math.abs(light))) : 0);
  return { slope, base: Math.max(0, variance - slope * light) };
}

function binByBrightness(
  { means, middles, squares, size }: BlockSamples,
  darkest: number,
  ceiling: number,
): Bin[] {
  const span = quantile(means, 1 - LEAST_IN_BIN / means.length) - darkest;
  const usual = quantile(means, 0.5);
  const dark = squares.filter((_, at) => means[at] <= usual);
  const scatter = DARK_SIGMAS * Math.sqrt(meanWithoutOutliers(dark) / size);
  const members = Array.from({ length: BINS + 1 }, (): number[] => []);
  for (const [at, mean] of means.entries()) {
    const place =
      span > 0 && mean > darkest + scatter ? Math.sqrt(Math.min(1, Math.max(0, mean - darkest) / span)) : 0;
    // Clipping hides the noise.
    if (mean < ceiling / 2 + darkest / 2) members[Math.round(BINS * place)].push(at);
  }
  const filled = members.filter((bin) => bin.length >= LEAST_IN_BIN);
  return (filled.length > 0 ? filled : [members.flat()])
    .map((bin) => ({
      light: sum(bin.map((at) => middles[at])) / bin.length - darkest,
      variance: meanWithoutOutliers(bin.map((at) => squares[at])),
      count: bin.length,
    }))
    .filter(({ variance }) => variance > 0);
}

function meanWithoutOutliers(squares: number[]): number {
  const mean = sum(squares) / squares.length;
  const kept = squares.filter((square) => square <= OUTLIER_SQUARE * mean);
  // Where photons are rare, the few that arrive are no outliers.
  return kept.length < squares.length && quantile(kept, 0.5) > 0 ? meanWithoutOutliers(kept) : mean;
}
