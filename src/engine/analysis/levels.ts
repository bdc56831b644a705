import { allocateLike, colourChannels, fullScale, hasAlpha, type RawImage, type Samples } from "../image.js";
import { median, scatteredPlaces } from "../statistics.js";
import {
  decodeSrgb,
  diffuseWhite,
  encodeSrgb,
  fromLight,
  type TransferCurve,
  toLight,
} from "./transfer-curve.js";

/**
 * How a picture's samples map to the solver's units, in which the picture spans about 0 to 1 whatever its
 * depth or exposure: value = (light − black) / scale.
 */
export interface Levels {
  black: number;
  scale: number;
  /** Whether light is the sample decoded by the `curve`, rather than the sample over full scale. */
  linear: boolean;
  curve: TransferCurve;
  /** That of a camera's S-curve, which is undone first. */
  contrast: number;
  /** Samples from this one up say only "at least this bright". */
  clipped: number;
  /** They were not clipped, but are lights so bright that their own noise would ring through the scene. */
  hasGlare: boolean;
  /** One stored level, in the solver's units. */
  step: number;
  /** The median sample, as a share of full scale. */
  typical: number;
  /** For floats and data on a pedestal: a black that is just under nearly all of the picture. */
  nearBlack?: number;
}

/** About how many pixels are looked at to find the range. */
const PROBES = 8192;
/** The share of samples left out at each end of the range, so that stars and hot pixels do not set it. */
const TAIL = 0.002;
/**
 * Glare lies this many `ranges` of the picture's `bulk` above black. The bulk must be a scene, which spans many `steps`
 * from one pixel to the next: the noise of a dark ground spans five.
 */
const GLARE = { ranges: 4, bulk: 0.98, steps: 12 };
/** JPEG scatters true white over the top few levels. */
const CLIPPED_SHARE = 253 / 255;
/** A flat picture has no range of its own, and is given this many levels. */
const LEAST_LEVELS = 16;
/** Black lies at most this many ranges under the darkest sample: a higher pedestal would waste f32's digits. */
const HIGHEST_PEDESTAL = 2;
/** Where samples go negative, the sharp picture may go lower still, by this share of the range. */
const ROOM_BELOW = 0.25;
/** f32 samples resolve about this share of their size, once an FFT has rounded them. */
const FLOAT_STEP = 1e-5;

export function measureLevels(
  image: RawImage,
  wantsLinear: boolean,
  curve: TransferCurve = "srgb",
  { sorted } = probeOf(image),
): Levels {
  const isFloat = image.data instanceof Float32Array;
  // Float samples are linear already.
  const linear = wantsLinear && !isFloat;
  const top = fullScale(image.data);
  const light = (sample: number): number => (linear ? toLight(sample / top, 0, curve) : sample / top);
  const at = (share: number): number => light(sorted[Math.round(share * (sorted.length - 1))] ?? 0);
  const { least, most } = extremes(image);
  const size = Math.max(Math.abs(at(TAIL)), Math.abs(at(1 - TAIL))) || Math.max(most, -least) || 1;
  const level = isFloat ? size * FLOAT_STEP : 1 / top;
  const clipped = isFloat ? Infinity : clipLevel(most, top);
  const bulk = at(GLARE.bulk) - at(TAIL);
  const glare = at(TAIL) + GLARE.ranges * bulk;
  const hasGlare =
    (isFloat || (top > 255 && !linear && colourChannels(image) === 1)) &&
    most > glare * top &&
    most < clipped &&
    bulk > GLARE.steps * Math.max(level, usualStep(image) / top);
  const range = hasGlare ? bulk : at(1 - TAIL) - at(TAIL) || light(most) - light(least);
  const scale = Math.max(range, LEAST_LEVELS * level * (linear ? diffuseWhite(curve) : 1));
  const darkest = light(least);
  const black = darkest < 0 ? darkest - ROOM_BELOW * scale : Math.max(0, darkest - HIGHEST_PEDESTAL * scale);
  const isRaised = isFloat || (top > 255 && at(TAIL) > HIGHEST_PEDESTAL * scale);
  return {
    black,
    scale,
    linear,
    curve,
    contrast: 0,
    clipped: hasGlare ? glare * top : clipped,
    hasGlare,
    step: level / scale,
    typical: (sorted[sorted.length >> 1] ?? 0) / top,
    nearBlack: isRaised ? Math.max(black, at(TAIL) - ROOM_BELOW * scale) : undefined,
  };
}

/** Cameras store 10, 12 or 14 bits in 16: a picture whose brightest sample is just such a maximum clips there. */
function clipLevel(most: number, top: number): number {
  return [1023, 4095, 16383].includes(most) ? most : Math.ceil(CLIPPED_SHARE * top);
}

/** The networks know photographs from black to white, and no dimmer than this at their brightest, in stored values. */
const DIMMEST_PHOTOGRAPH = 0.25;

/** The levels that the networks take. Data with a pedestal, or in units of its own, is stretched to fill them. */
export function photographicLevels(levels: Levels): Levels {
  const { nearBlack, scale, linear, curve, step } = levels;
  if (nearBlack !== undefined) return { ...levels, black: nearBlack };
  const brightest = linear ? Math.min(1, Math.max(scale, diffuseWhite(curve))) : 1;
  const white = Math.min(brightest, scale / (linear ? decodeSrgb(DIMMEST_PHOTOGRAPH) : DIMMEST_PHOTOGRAPH));
  return { ...levels, scale: white, step: (step * scale) / white };
}

/** A step small enough to measure a curve's slope by. */
const NUDGE = 1e-3;
/** Darker than this share of white, the noise matters little and a curve's slope says nothing of the rest. */
const DARKEST_TYPICAL = 0.03;

/** The networks take the noise in sRGB's tones, up to their own white: what a sigma of 1 in the samples is there. */
export function tonesPerSample(own: Levels, stored: Levels): number {
  const { linear, curve, scale: white, typical } = own;
  if (!linear || curve === "srgb") return 1 / stored.scale;
  const sample = Math.max(typical, fromLight(DARKEST_TYPICAL * white, 0, curve));
  const toneOf = (value: number) => encodeSrgb(toLight(value, 0, curve) / white);
  return (toneOf(sample * (1 + NUDGE)) - toneOf(sample)) / (sample * NUDGE);
}

function isObserved({ data, channels }: RawImage, pixel: number): boolean {
  return !hasAlpha({ channels }) || data[(pixel + 1) * channels - 1] > 0;
}

/** Scattered `pixels` of a picture, as one row, and their colours' samples that are observed, in order. */
export interface Probe {
  pixels: RawImage;
  sorted: Samples;
}

export function probeOf(image: RawImage): Probe {
  const [{ data, width, height, channels }, colours] = [image, colourChannels(image)];
  const places = scatteredPlaces(width * height, PROBES);
  const probe = allocateLike(data, channels * places.length);
  for (let i = 0, to = 0; to < probe.length; i++)
    for (let at = places[i] * channels, end = to + channels; to < end; ) probe[to++] = data[at++];
  const pixels = { data: probe, width: places.length, height: 1, channels };
  const isRead = (sample: number, at: number): boolean =>
    at % channels < colours && Number.isFinite(sample) && isObserved(pixels, Math.floor(at / channels));
  const mayHaveHoles = hasAlpha(image) || data instanceof Float32Array;
  return { pixels, sorted: (mayHaveHoles ? probe.filter(isRead) : probe.slice()).sort() };
}

function usualStep({ data, width, height, channels }: RawImage): number {
  const steps = scatteredPlaces(width * height - 1, PROBES).map(
    (pixel) => data[(pixel + 1) * channels] - data[pixel * channels],
  );
  return median(steps.filter(Number.isFinite).map(Math.abs));
}

function extremes(image: RawImage): { least: number; most: number } {
  const { data, channels } = image;
  // Eight bits have no pedestal that matters and no lower clip level, so the pass is saved.
  if (data instanceof Uint8Array) return { least: 0, most: 255 };
  const colours = colourChannels(image);
  let least = Infinity;
  let most = -Infinity;
  for (let pixel = 0; pixel * channels < data.length; pixel++) {
    if (!isObserved(image, pixel)) continue;
    for (let at = pixel * channels; at < pixel * channels + colours; at++) {
      const sample = data[at];
      if (sample < least && sample > -Infinity) least = sample;
      if (sample > most && sample < Infinity) most = sample;
    }
  }
  return least > most ? { least: 0, most: 0 } : { least, most };
}
