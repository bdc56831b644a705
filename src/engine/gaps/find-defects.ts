// Blur shares a point's light with its neighbours. A pixel that stands out while they stay level was never blurred.
import type { RawImage } from "../image.js";
import type { Psf } from "../psf/psf.js";
import { forEachTap, tapAt } from "../psf/taps.js";
import { peakOf } from "../psf/trim.js";
import { robustSigma, scatteredPlaces } from "../statistics.js";
import { type Channel, channelsOf } from "../volume/volume.js";
import { DEFECT, FOREIGN, type Gaps, marksOf, type Read, SIDES, sampler } from "./gaps.js";

/** A way to stand out: as a point or as part of a line, from the neighbours that are `stride` pixels away. */
interface StrayKind {
  isLine: boolean;
  stride: number;
  /** How many times the relief round it a real peak may stand out. */
  allowed: number;
}

/** With no PSF: a star one pixel wide reaches 5.5, and a light under a shake is a thin line. */
const LONE_PIXEL: StrayKind = { isLine: false, stride: 1, allowed: 7 };
/** With one, this many times the PSF's own is allowed. */
const MARGIN = 2;
/** At the least, what stars 1.4 and 2 pixels wide reach, in case the PSF is too wide. A cosmic ray leaves a clump. */
const POINTS: StrayKind[] = [
  { isLine: false, stride: 1, allowed: 2.5 },
  { isLine: false, stride: 2, allowed: 20 },
];
const KINDS = [...POINTS, ...POINTS.map((kind) => ({ ...kind, isLine: true }))];
/** Fainter taps of a measured PSF are mostly its noise. */
const TELLING_TAP = 0.3;
/** Noise alone stays under this many sigmas, even where they are read from few samples. */
const SIGMAS = 7;
/** A plane's noise is read at this many places. The planes of a stack share them, down to the least. */
const PROBES = { all: 8192, least: 1024 };
/** The noise round a pixel is read up to this far from it. From fewer samples it is too low somewhere in every stack. */
const NOISE_REACH = 5;
/** The sigma of a sample less the mean of its two neighbours. */
const BEND_SIGMAS = Math.sqrt(1.5);

/** The lowest of a narrow star's four neighbours has between these shares of its height. */
const FLANK = { least: 0.05, most: 0.8 };

/** Along the rows, down the columns and on both diagonals. */
const DIRECTIONS = [[1, 0], ...[0, 1, -1].map((dx) => [dx, 1])];

/**
 * How far a pixel stands out from the means of its opposite neighbours, in which slopes cancel, and how much those
 * and the next ones out differ. For a `line`, the direction that is most like the pixel is left out.
 */
function standingOut(read: Read, x: number, y: number, { isLine, stride }: StrayKind) {
  const value = read(x, y);
  const meanAt = (dx: number, dy: number) => {
    const ahead = read(x + stride * dx, y + stride * dy);
    const behind = read(x - stride * dx, y - stride * dy);
    // The brink of an edge is no line: it differs from one side only.
    if (isLine)
      return Math.abs(ahead - behind) > Math.abs(value - (ahead + behind) / 2) ? value : (ahead + behind) / 2;
    return Number.isNaN(ahead) ? behind : Number.isNaN(behind) ? ahead : (ahead + behind) / 2;
  };
  const pairs = DIRECTIONS.map(([dx, dy]) => [value - meanAt(dx, dy), value - meanAt(2 * dx, 2 * dy)])
    .filter((pair) => !Number.isNaN(pair[0]))
    .sort((a, b) => Math.abs(a[0]) - Math.abs(b[0]))
    .slice(isLine ? 1 : 0);
  if (pairs.length < 3) return { excess: 0, relief: 0 };
  const nearest = pairs[0][0];
  let relief = 0;
  for (const pair of pairs)
    for (const other of pair) relief = Math.max(relief, Math.abs(other - nearest) || 0);
  return { excess: Math.abs(nearest), relief };
}

function underPsfs(kind: StrayKind, psfs: Psf[]): StrayKind {
  let { allowed } = kind;
  for (const psf of psfs) {
    const least = TELLING_TAP * peakOf(psf.data);
    forEachTap(psf, (tap, dx, dy) => {
      if (tap < least) return;
      const { excess, relief } = standingOut((x, y) => tapAt(psf, x, y), dx, dy, kind);
      // A flat top is level to the last digits, and no evidence either way.
      if (excess > least / 2) allowed = Math.max(allowed, (MARGIN * excess) / relief);
    });
  }
  return { ...kind, allowed };
}

/** Whether the light falls off on all four sides, as a narrow star's does. A clump ends abruptly, or has a flat top. */
function isPeak(read: Read, x: number, y: number): boolean {
  const ground = Math.min(...SIDES.map(([dx, dy]) => read(x + 2 * dx, y + 2 * dy)));
  const shares = SIDES.map(([dx, dy]) => (read(x + dx, y + dy) - ground) / (read(x, y) - ground));
  return Math.max(...shares) <= 1 && Math.min(...shares) > FLANK.least && Math.min(...shares) < FLANK.most;
}

const bendAt = (read: Read, x: number, y: number) => read(x, y) - (read(x - 1, y) + read(x + 1, y)) / 2;

const noiseOf = (bends: number[]) => robustSigma(bends) / BEND_SIGMAS || 0;

function noiseAround(read: Read, x: number, y: number): number {
  const bends: number[] = [];
  for (let dy = -NOISE_REACH; dy <= NOISE_REACH; dy++)
    for (let dx = -NOISE_REACH; dx <= NOISE_REACH; dx++)
      if (dy !== 0) bends.push(bendAt(read, x + dx, y + dy));
  return noiseOf(bends.filter(Number.isFinite));
}

/** The few pixels that pass a quick form of the test across or down. NaN passes it. On the rim, the axis along it decides. */
function suspectsOf(
  image: RawImage,
  colour: number,
  least: number,
  { stride, allowed }: StrayKind,
): number[] {
  const { data, width, height, channels } = image;
  const isSmooth = (at: number, step: number): boolean => {
    const near = data[at - step] + data[at + step];
    const excess = Math.abs(2 * data[at] - near);
    return (
      excess < 2 * least || excess < allowed * Math.abs(near - data[at - 2 * step] - data[at + 2 * step])
    );
  };
  const suspects: number[] = [];
  for (let y = 0, at = colour; y < height; y++) {
    const fitsDown = y >= 2 * stride && y < height - 2 * stride;
    for (let x = 0; x < width; x++, at += channels) {
      const isLevel = x >= 2 * stride && x < width - 2 * stride ? isSmooth(at, stride * channels) : fitsDown;
      if (!isLevel || (fitsDown && !isSmooth(at, stride * width * channels))) suspects.push(y * width + x);
    }
  }
  return suspects;
}

/** The mark of each stray pixel, by its index. */
function straysOf(
  image: RawImage,
  colour: number,
  kinds: StrayKind[],
  probes: number[],
  padding?: Uint8Array,
) {
  const { width } = image;
  const strays = new Map<number, number>();
  const read = sampler(image, colour, padding);
  // Exact zeros are left out, so that where photons are rare, one photon is the noise.
  const bends = probes.map((at) => bendAt(read, at % width, Math.floor(at / width))).filter(Boolean);
  const least = SIGMAS * noiseOf(bends);
  if (!(least > 0)) return strays;
  const kindAt = (from: Read, x: number, y: number) =>
    !Number.isNaN(from(x, y)) &&
    kinds.find((kind) => {
      const { excess, relief } = standingOut(from, x, y, kind);
      if (!(excess > Math.max(least, kind.allowed * relief) && excess > SIGMAS * noiseAround(from, x, y)))
        return false;
      return kind.stride === 1 || ![[0, 0], ...SIDES].some(([dx, dy]) => isPeak(read, x + dx, y + dy));
    });
  const screens = POINTS.filter(({ stride }) => stride === 1 || kinds.some((kind) => kind.stride === stride));
  for (const pixel of new Set(screens.flatMap((screen) => suspectsOf(image, colour, least, screen)))) {
    const kind = kindAt(read, pixel % width, Math.floor(pixel / width));
    if (kind) strays.set(pixel, kind.isLine ? FOREIGN : DEFECT);
  }
  // A line's last pixel, or the rest of a clump, stands out once its fellows are gone. The loop meets what it adds.
  const readRest: Read = (x, y) => (strays.has(y * width + x) ? Number.NaN : read(x, y));
  for (const [pixel, mark] of strays) {
    const [left, top] = [(pixel % width) - 1, Math.floor(pixel / width) - 1];
    for (let y = top; y <= top + 2; y++)
      for (let x = left; x <= left + 2; x++) if (kindAt(readRest, x, y)) strays.set(y * width + x, mark);
  }
  return strays;
}

/** A pixel that reads a little high in every plane stands out in their mean. */
function meanPlane({ planes, colour }: Channel, padding: Gaps): RawImage {
  const { width, height, channels } = planes[0];
  const mean = new Float32Array(width * height);
  for (const [z, { data }] of planes.entries()) {
    const marks = padding[z];
    for (let at = 0; at < mean.length; at++)
      mean[at] += marks?.[at] ? Number.NaN : data[at * channels + colour] / planes.length;
  }
  return { width, height, channels: 1, data: mean };
}

/** The `padding`, with the pixels that are sharper than the `psfs` allow, or than any blur does. */
export function findDefects(planes: RawImage[], padding: Gaps, psfs?: Psf[]): Gaps {
  const kinds = psfs
    ? KINDS.map((kind) => underPsfs(kind, psfs)).filter(({ allowed }) => allowed < Infinity)
    : [LONE_PIXEL];
  const points = kinds.filter(({ isLine }) => !isLine);
  const gaps = padding.map((marks): Gaps[number] => marks?.slice());
  const count = Math.max(PROBES.least, Math.ceil(PROBES.all / planes.length));
  const probes = scatteredPlaces(planes[0].width * planes[0].height, count);
  for (const channel of channelsOf(planes)) {
    const inMean = planes.length > 1 ? straysOf(meanPlane(channel, padding), 0, points, probes) : [];
    for (const [z, plane] of planes.entries()) {
      for (const [pixel, mark] of [...straysOf(plane, channel.colour, kinds, probes, padding[z]), ...inMean])
        marksOf(gaps, z, plane)[pixel] ||= mark;
    }
  }
  return gaps;
}
