// Blur shares a point's light with its neighbours. A pixel that stands out while they stay level was never blurred.
import type { RawImage } from "../image.js";
import type { Psf } from "../psf/psf.js";
import { forEachTap, tapAt } from "../psf/taps.js";
import { peakOf } from "../psf/trim.js";
import { robustSigma, scatteredPlaces } from "../statistics.js";
import { type Channel, channelsOf } from "../volume/volume.js";
import { DEFECT, FOREIGN, type Gaps, marksOf, type Read, sampler } from "./gaps.js";

/** How many times the relief round it a real peak may stand out: alone, and as part of a line. */
type Sharpness = [point: number, line: number];

/** A star one pixel wide reaches 5.5, and a light under a shake is a thin line. */
const UNKNOWN_SHARPNESS: Sharpness = [7, Infinity];
/** This many times the PSF's own. At the least, that of a star 1.4 pixels wide, in case the PSF is too wide. */
const KNOWN_SHARPNESS = { margin: 2, least: 2.5 };
/** Fainter taps of a measured PSF are mostly its noise. */
const TELLING_TAP = 0.3;
/** Noise alone stays under this many sigmas, even where they are read from few samples. */
const SIGMAS = 7;
const PROBES = 8192;
/** The noise round a pixel is read up to this far from it. */
const NOISE_REACH = 3;
/** The sigma of a sample less the mean of its two neighbours. */
const BEND_SIGMAS = Math.sqrt(1.5);

const DIRECTIONS = [
  [1, 0],
  [0, 1],
  [1, 1],
  [1, -1],
];

/**
 * How far a pixel stands out from the means of its opposite neighbours, in which slopes cancel, and how much those
 * and the next ones out differ. For a `line`, the direction that is most like the pixel is left out.
 */
function standingOut(read: Read, x: number, y: number, isLine: boolean): { excess: number; relief: number } {
  const meanAt = (dx: number, dy: number) => {
    const [ahead, behind] = [read(x + dx, y + dy), read(x - dx, y - dy)];
    // Seen from one side, the brink of a real edge would pass for a line.
    if (isLine) return (ahead + behind) / 2;
    return Number.isNaN(ahead) ? behind : Number.isNaN(behind) ? ahead : (ahead + behind) / 2;
  };
  const value = read(x, y);
  const pairs = DIRECTIONS.map(([dx, dy]) => [value - meanAt(dx, dy), value - meanAt(2 * dx, 2 * dy)])
    .filter(([near]) => !Number.isNaN(near))
    .sort(([a], [b]) => Math.abs(a) - Math.abs(b))
    .slice(isLine ? 1 : 0);
  if (pairs.length < 3) return { excess: 0, relief: 0 };
  const [[nearest]] = pairs;
  return {
    excess: Math.abs(nearest),
    relief: Math.max(...pairs.flat().map((other) => Math.abs(other - nearest) || 0)),
  };
}

function sharpnessOf(psfs: Psf[]): Sharpness {
  const most: Sharpness = [KNOWN_SHARPNESS.least, KNOWN_SHARPNESS.least];
  for (const psf of psfs) {
    const least = TELLING_TAP * peakOf(psf.data);
    forEachTap(psf, (tap, dx, dy) => {
      for (const kind of tap < least ? [] : [0, 1]) {
        const { excess, relief } = standingOut((x, y) => tapAt(psf, x, y), dx, dy, kind === 1);
        // A flat top is level to the last digits, and no evidence either way.
        if (excess > least / 2) most[kind] = Math.max(most[kind], (KNOWN_SHARPNESS.margin * excess) / relief);
      }
    });
  }
  return most;
}

const bendAt = (read: Read, x: number, y: number) => read(x, y) - (read(x - 1, y) + read(x + 1, y)) / 2;

/** Exact zeros are left out, so that where photons are rare, one photon is the noise. */
function noiseOf(bends: number[]): number {
  return robustSigma(bends.filter(Boolean)) / BEND_SIGMAS || 0;
}

function noiseAround(read: Read, x: number, y: number): number {
  const bends: number[] = [];
  for (let dy = -NOISE_REACH; dy <= NOISE_REACH; dy++)
    for (let dx = -NOISE_REACH; dx <= NOISE_REACH; dx++)
      if (dy !== 0) bends.push(bendAt(read, x + dx, y + dy));
  return robustSigma(bends.filter(Number.isFinite)) / BEND_SIGMAS || 0;
}

/** Calls `found` with each stray pixel's index and mark. */
function findStrays(
  image: RawImage,
  colour: number,
  padding: Uint8Array | undefined,
  sharpness: Sharpness,
  found: (pixel: number, mark: number) => void,
): void {
  const { data, width, height, channels } = image;
  const read = sampler(image, colour, padding);
  const probes = scatteredPlaces(width * height, PROBES).map((at) =>
    bendAt(read, at % width, Math.floor(at / width)),
  );
  const least = SIGMAS * noiseOf(probes);
  if (!(least > 0)) return;
  const row = width * channels;
  // Nearly every pixel fails this quick form of the test both ways. NaN passes it.
  const isSmooth = (at: number, step: number): boolean => {
    const near = data[at - step] + data[at + step];
    const excess = Math.abs(2 * data[at] - near);
    return (
      excess < 2 * least ||
      excess < KNOWN_SHARPNESS.least * Math.abs(near - data[at - 2 * step] - data[at + 2 * step])
    );
  };
  for (let y = 0; y < height; y++) {
    const isInner = y >= 2 && y < height - 2;
    for (let x = 0, at = y * row + colour; x < width; x++, at += channels) {
      if (isInner && x >= 2 && x < width - 2 && isSmooth(at, channels) && isSmooth(at, row)) continue;
      if (Number.isNaN(read(x, y))) continue;
      const kind = sharpness.findIndex((allowed, isLine) => {
        if (allowed === Infinity) return false;
        const { excess, relief } = standingOut(read, x, y, isLine === 1);
        return excess > least && excess > allowed * relief && excess > SIGMAS * noiseAround(read, x, y);
      });
      if (kind >= 0) found(y * width + x, kind === 0 ? DEFECT : FOREIGN);
    }
  }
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
  const sharpness = psfs ? sharpnessOf(psfs) : UNKNOWN_SHARPNESS;
  const gaps = padding.map((marks): Gaps[number] => marks?.slice());
  const markIn = (z: number) => (pixel: number, mark: number) => {
    marksOf(gaps, z, planes[z])[pixel] ||= mark;
  };
  for (const channel of channelsOf(planes)) {
    for (const [z, plane] of planes.entries())
      findStrays(plane, channel.colour, padding[z], sharpness, markIn(z));
    if (planes.length === 1) continue;
    findStrays(meanPlane(channel, padding), 0, undefined, [sharpness[0], Infinity], (pixel, mark) => {
      for (const z of planes.keys()) markIn(z)(pixel, mark);
    });
  }
  return gaps;
}
