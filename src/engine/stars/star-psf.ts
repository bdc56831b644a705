// The PSF as a smooth profile plus a table of what the stars plainly add to it, as in DAOPHOT (Stetson, PASP 99, 1987).
import type { Read } from "../gaps/gaps.js";
import { LOBES, lanczosTaps } from "../lanczos.js";
import { normalisedPsf, type Psf } from "../psf/psf.js";
import { peakOf, trimZeros } from "../psf/trim.js";
import { median, sum } from "../statistics.js";
import { axesOf, type Moments, type Star, squaredDistance } from "./find-stars.js";

// These radii are in sigmas of the stars' shape.
/** The core that scales a star. */
const CORE = 2;
/** The wings' power law is fitted between these two, and goes on to the reach. */
const WING_START = 3;
const MEASURED = 5;
const REACH = 12;
const SKY = [8, 10];
/** Wings that fell more slowly would hold endless light. Where they seem to fall faster, neighbours have raised the sky. */
const POWERS = { least: 3, most: 5.5 };
/** In pixels. */
const MOST_REACH = 100;
/** Rings of the profile to a sigma. */
const RINGS = 2;
/** A pixel departs from the profile when it does so by this many sigmas. */
const SIGNIFICANT = 4;

/** A star's stamp, and how much it counts. */
export type WeightedStamp = { stamp: Float64Array; weight: number };

/** Undefined if the stamps show no light. If they were `measured` to have another shape, their mean is stretched. */
export function meanStar(shape: Moments, members: WeightedStamp[], measured?: Moments): Psf | undefined {
  const side = Math.sqrt(members[0].stamp.length);
  const radii = radiiOf(shape, side >> 1);
  const mean = radii.map((_, at) => robustMean(members, at));
  const taps = withWings(measured ? stretched(mean, measured, shape) : mean, radii);
  return sum(taps) > 0 ? trimZeros(normalisedPsf(side, side, taps)) : undefined;
}

function rootOf({ xx, xy, yy }: Moments): Moments {
  const area = Math.sqrt(xx * yy - xy * xy);
  const norm = Math.sqrt(xx + yy + 2 * area);
  return { xx: (xx + area) / norm, xy: xy / norm, yy: (yy + area) / norm };
}

/** A stamp under the linear map that takes one shape to the other with no turn. */
function stretched(stamp: Float64Array, from: Moments, to: Moments): Float64Array {
  const side = Math.sqrt(stamp.length);
  const reach = side >> 1;
  const [a, b] = [rootOf(from), rootOf(to)];
  const area = b.xx * b.yy - b.xy * b.xy;
  const read: Read = (x, y) => (x >= 0 && x < side ? (stamp[y * side + x] ?? 0) : 0);
  return stamp.map((value, at) => {
    const [dx, dy] = [(at % side) - reach, Math.floor(at / side) - reach];
    // Further out the profile stands in, and the noise is read from what is there.
    if (squaredDistance(to, dx, dy) > SKY[0] ** 2) return value;
    const [u, v] = [(b.yy * dx - b.xy * dy) / area, (b.xx * dy - b.xy * dx) / area];
    return interpolated(read, reach + a.xx * u + a.xy * v, reach + a.xy * u + a.yy * v);
  });
}

const tapsAt = (place: number) => lanczosTaps(place - Math.floor(place));

function interpolated(read: Read, x: number, y: number, across = tapsAt(x), down = tapsAt(y)): number {
  const [left, top] = [Math.floor(x) - LOBES + 1, Math.floor(y) - LOBES + 1];
  let value = 0;
  for (let row = 0; row < down.length; row++)
    for (let column = 0; column < across.length; column++)
      value += down[row] * across[column] * read(left + column, top + row);
  return value;
}

function radiiOf(shape: Moments, reach: number): Float64Array {
  const side = 2 * reach + 1;
  return Float64Array.from({ length: side * side }, (_, at) =>
    Math.sqrt(squaredDistance(shape, (at % side) - reach, Math.floor(at / side) - reach)),
  );
}

/** Each star centred on a pixel, less its sky, and scaled for the core of one `shape` to sum to 1. NaN where there is no data. */
export function stampsOf(read: Read, stars: Star[], shape: Moments): Float64Array[] {
  const reach = Math.min(MOST_REACH, Math.ceil(REACH * axesOf(shape)[0]));
  const [side, radii] = [2 * reach + 1, radiiOf(shape, reach)];
  const outermost = Math.min(SKY[0], peakOf(radii) / 2);
  return stars.map(({ x, y }) => {
    const [across, down] = [tapsAt(x), tapsAt(y)];
    const [left, top] = [Math.floor(x) - reach, Math.floor(y) - reach];
    const stamp = radii.map((radius, at) =>
      radius > SKY[1]
        ? Number.NaN
        : interpolated(read, left + (at % side), top + Math.floor(at / side), across, down),
    );
    const sky = median(stamp.filter((value, at) => radii[at] > outermost && !Number.isNaN(value)));
    const core = sum(stamp.filter((_, at) => radii[at] < CORE).map((value) => value - sky));
    return stamp.map((value) => (value - sky) / core);
  });
}

/** The weighted mean of the middle half of the weight, which a neighbour in a few of the stamps does not reach. */
function robustMean(members: WeightedStamp[], at: number): number {
  const known = members.filter(({ stamp }) => Number.isFinite(stamp[at]));
  const total = sum(known.map(({ weight }) => weight));
  let [passed, mean] = [0, 0];
  for (const { stamp, weight } of known.sort((a, b) => a.stamp[at] - b.stamp[at])) {
    const from = Math.max(passed, total / 4);
    passed += weight;
    mean += (stamp[at] * Math.max(0, Math.min(passed, (3 * total) / 4) - from)) / (total / 2);
  }
  return mean;
}

/**
 * The wings hold much of the light and lie under the noise. There each ring's mean stands for its pixels, and further
 * out, where an error in the sky would outweigh them, the power law that the last rings follow.
 */
function withWings(mean: Float64Array, radii: Float64Array): Float64Array {
  const rings = Array.from({ length: RINGS * MEASURED + 2 }, (_, ring) => {
    const members = mean.filter((_, at) => Math.round(RINGS * radii[at]) === ring);
    return Math.max(0, sum(members) / members.length || 0);
  });
  const wing = RINGS * WING_START;
  for (let ring = wing; ring < rings.length; ring++)
    rings[ring] = Math.max(rings[ring], rings[wing] * (wing / ring) ** POWERS.most);
  const [inner, edge] = [WING_START, MEASURED].map((radius) => rings[RINGS * radius]);
  const power = Math.max(POWERS.least, Math.log(inner / edge) / Math.log(MEASURED / WING_START) || Infinity);
  const outer = mean.filter((_, at) => radii[at] > SKY[0] && radii[at] < SKY[1]);
  const noise = Math.sqrt(sum(outer.map((value) => value * value)) / outer.length) || 0;
  return mean.map((value, at) => {
    if (radii[at] > MEASURED) return radii[at] > REACH ? 0 : edge * (MEASURED / radii[at]) ** power;
    if (value > SIGNIFICANT * noise) return value;
    const ring = Math.floor(RINGS * radii[at]);
    return rings[ring] + (RINGS * radii[at] - ring) * (rings[ring + 1] - rings[ring]);
  });
}
