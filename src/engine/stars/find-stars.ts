// Stars are the peaks that share one shape, which is measured by adaptive moments (Bernstein and Jarvis, AJ 123,
// 2002). Galaxies, blends and cosmic rays each have their own, as in PSFEx's selection (Bertin, ASP Conf. 442, 2011).

import { binned, smoothed, withoutPeaks } from "../analysis/filters.js";
import { median, robustSigma, scatteredPlaces, sum } from "../statistics.js";
import type { Volume } from "../volume/volume.js";

/** The covariance of the Gaussian that fits best. */
export interface Moments {
  xx: number;
  xy: number;
  yy: number;
}

export interface Star extends Moments {
  x: number;
  y: number;
  /** That Gaussian's peak, above the sky. */
  height: number;
  /** The signal-to-noise ratios of that peak, and of the whole star. */
  signal: number;
  clarity: number;
  isSaturated: boolean;
}

interface Blob extends Omit<Star, "signal" | "clarity" | "isSaturated"> {
  sky: number;
  /** Its brightest sample. */
  top: number;
}

export interface StarField {
  /** Unsaturated and of one shape, brightest first. */
  stars: Star[];
  /** Every peak that was measured, of any shape. */
  sources: Star[];
  binning: number;
  /** How many clear stars they are worth: a faint one counts for less. */
  worth: number;
}

export const FWHM_PER_SIGMA = 2.3548;
/** Peaks are sought after this much smoothing, and above a sky that has lost all that is narrower than twice this. */
const DETECTION_SIGMA = 1.5;
const SKY_REACH = 12;
/** In sigmas of one pixel's noise. The smoothing has cut that noise fivefold. */
const LEAST_HEIGHT = 1.2;
const NOISE_SAMPLES = 20_000;
const MOST_SOURCES = 250;
/** Narrower than this a peak is a hot pixel or a cosmic ray, and wider it is no star. */
const SIGMA_RANGE = [0.45, 14];
const MOMENT_ROUNDS = 25;
/** The fit has settled when a round changes the shape by less than this share, and the centre by less than this. */
const SETTLED = 0.015;
/** The weight is cut at this many sigmas, and the sky is read from there to the next. */
const WINDOW = { weight: 3.5, sky: 4.5 };
/** Shapes are alike when their covariances differ by less than this share, plus what noise adds at a ratio of 1. */
const ALIKE = { share: 0.2, noise: 4 };
/** The signal-to-noise ratio at which a star's shape is plain. */
export const CLEAR_STAR = 20;
const ENOUGH_STARS = 4;
/** A sensor stops being linear a little under its ceiling. */
const LINEAR_SHARE = 0.9;
/** A top that three pixels share was clipped. */
const FLAT_TOP_PIXELS = 3;

/** The peaks of a star's size, brightest first. `whole` has no holes. Binning it brings out wide, faint stars. */
export function findSources(whole: Volume, binning: number, most: number): Star[] {
  const picture = binning > 1 ? binned(whole, binning) : whole;
  const sigma = noiseOf(picture);
  const saturation = saturationOf(whole);
  const measured: Blob[] = [];
  for (const peak of peaksOf(picture, sigma).slice(0, 2 * most)) {
    // A long trail has many peaks.
    if (measured.some((other) => squaredDistance(other, peak.x - other.x, peak.y - other.y) < 4)) continue;
    const source = measure(picture, peak);
    if (source && measured.push(source) === most) break;
  }
  return measured.map((source) => {
    const [x, y] = [source.x, source.y].map((place) => (place + 0.5) * binning - 0.5);
    const signal = source.height / (sigma || Number.EPSILON);
    const clarity = signal * Math.sqrt(Math.PI * Math.sqrt(source.xx * source.yy));
    const shape = shapeOf((key) => source[key] * binning ** 2);
    return { ...source, ...shape, x, y, signal, clarity, isSaturated: source.top >= saturation };
  });
}

export function isAlike(source: Star, shape: Moments): boolean {
  return (
    !source.isSaturated && difference(shape, source) < Math.hypot(ALIKE.share, ALIKE.noise / source.clarity)
  );
}

export function shapeOf(moment: (key: keyof Moments) => number): Moments {
  return { xx: moment("xx"), xy: moment("xy"), yy: moment("yy") };
}

export function medianShape(stars: Moments[]): Moments {
  return shapeOf((key) => median(stars.map((star) => star[key])));
}

/** Undefined if the picture has no unsaturated peak of a star's size. */
export function findStars(whole: Volume, binning: number, most = MOST_SOURCES): StarField | undefined {
  const sources = findSources(whole, binning, most);
  const worth = (group: Star[]) => sum(group.map((star) => Math.min(1, star.clarity / CLEAR_STAR) ** 2));
  const groups = sources
    .filter(({ isSaturated }) => !isSaturated)
    .map((one) => sources.filter((other) => isAlike(other, one)));
  // Faint galaxies may outnumber the stars. Of the groups that are plain enough, stars are the brighter and narrower.
  const enough = Math.min(ENOUGH_STARS, Math.max(...groups.map(worth)));
  const claim = (group: Star[]) =>
    sum(group.map((star) => Math.log1p((star.clarity / CLEAR_STAR) ** 2) / Math.sqrt(star.xx + star.yy)));
  const [stars = []] = groups.filter((group) => worth(group) >= enough).sort((a, b) => claim(b) - claim(a));
  return stars.length > 0 ? { stars, sources, binning, worth: worth(stars) } : undefined;
}

/** In sigmas of the shape. */
export function squaredDistance({ xx, xy, yy }: Moments, dx: number, dy: number): number {
  return (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / (xx * yy - xy * xy);
}

/** The sigmas along the long and the short axis. */
export function axesOf({ xx, xy, yy }: Moments): [number, number] {
  const spread = Math.hypot((xx - yy) / 2, xy);
  return [Math.sqrt((xx + yy) / 2 + spread), Math.sqrt((xx + yy) / 2 - spread)];
}

export function difference(a: Moments, b: Moments): number {
  return Math.hypot(a.xx - b.xx, 2 * (a.xy - b.xy), a.yy - b.yy) / Math.hypot(a.xx, 2 * a.xy, a.yy);
}

/** From pixels two apart, since resampling and debayering make neighbours alike. Equal ones may be padding. */
function noiseOf({ data }: Volume): number {
  const steps = scatteredPlaces(data.length, NOISE_SAMPLES).map((at) => data[at + 2] - data[at]);
  return robustSigma(steps.filter(Boolean)) / Math.SQRT2 || 0;
}

function saturationOf({ data }: Volume): number {
  let [highest, count] = [-Infinity, 0];
  for (let at = 0; at < data.length; at++) {
    if (data[at] > highest) [highest, count] = [data[at], 0];
    if (data[at] === highest) count++;
  }
  return count >= FLAT_TOP_PIXELS ? LINEAR_SHARE * highest : Infinity;
}

/** Highest first. */
function peaksOf(picture: Volume, sigma: number): Blob[] {
  const { width, height } = picture;
  const soft = smoothed(picture, DETECTION_SIGMA);
  const [light, sky] = [soft.data, withoutPeaks(soft, SKY_REACH).data];
  const around = [-1, 0, 1].flatMap((down) => [-1, 0, 1].map((across) => down * width + across));
  const round = { xx: DETECTION_SIGMA ** 2, xy: 0, yy: DETECTION_SIGMA ** 2, top: 0 };
  const peaks: Blob[] = [];
  for (let y = 1; y < height - 1; y++) {
    for (let x = 1, at = y * width + 1; x < width - 1; x++, at++) {
      const rise = light[at] - sky[at];
      if (rise <= LEAST_HEIGHT * sigma || light[at] < light[at + 1] || light[at] <= light[at - 1]) continue;
      if (around.every((step) => light[at + step] <= light[at]))
        peaks.push({ x, y, height: rise, sky: sky[at], ...round });
    }
  }
  return peaks.sort((a, b) => b.height - a.height);
}

/** Weighs the light by a Gaussian, and fits the Gaussian to it in turn. Undefined if that does not settle on a star. */
function measure(picture: Volume, peak: Blob): Blob | undefined {
  for (let round = 0, source = peak; round < MOMENT_ROUNDS; round++) {
    const next = refitted(picture, source);
    if (!next) return undefined;
    const move = Math.hypot(next.x - source.x, next.y - source.y);
    if (round > 0 && difference(next, source) < SETTLED && move < SETTLED) return next;
    source = next;
  }
  return undefined;
}

function refitted({ width, height, data }: Volume, source: Blob): Blob | undefined {
  const [across, down] = [source.xx, source.yy].map((moment) => Math.ceil(WINDOW.sky * Math.sqrt(moment)));
  const [left, first] = [Math.round(source.x) - across, Math.round(source.y) - down];
  if (left < 0 || first < 0 || left + 2 * across >= width || first + 2 * down >= height) return undefined;
  // Σ light · (1, dx, dy, dx², dx dy, dy²)
  const sums = new Float64Array(6);
  const rim: number[] = [];
  let top = -Infinity;
  for (let y = first; y <= first + 2 * down; y++) {
    for (let x = left; x <= left + 2 * across; x++) {
      const dx = x - source.x;
      const dy = y - source.y;
      const value = data[y * width + x];
      const distance = squaredDistance(source, dx, dy);
      if (distance > WINDOW.weight ** 2) {
        if (distance < WINDOW.sky ** 2) rim.push(value);
        continue;
      }
      const light = (value - source.sky) * Math.exp(-distance / 2);
      sums[0] += light;
      sums[1] += light * dx;
      sums[2] += light * dy;
      sums[3] += light * dx * dx;
      sums[4] += light * dx * dy;
      sums[5] += light * dy * dy;
      top = Math.max(top, value);
    }
  }
  const [, dx, dy, dxx, dxy, dyy] = sums.map((moment) => moment / sums[0]);
  // The product of two equal Gaussians has half their covariance.
  const [xx, xy, yy] = [2 * (dxx - dx * dx), 2 * (dxy - dx * dy), 2 * (dyy - dy * dy)];
  const [long, short] = axesOf({ xx, xy, yy });
  if (!(sums[0] > 0 && short >= SIGMA_RANGE[0] && long <= SIGMA_RANGE[1])) return undefined;
  const peak = sums[0] / (Math.PI * long * short);
  return { x: source.x + 2 * dx, y: source.y + 2 * dy, height: peak, xx, xy, yy, sky: median(rim), top };
}
