// The PSF as a smooth profile plus a table of what the stars plainly add to it, as in DAOPHOT (Stetson, PASP 99, 1987).
import type { Read } from "../gaps/gaps.js";
import { LOBES, lanczosTaps } from "../lanczos.js";
import { normalisedPsf, type Psf } from "../psf/psf.js";
import { trimZeros } from "../psf/trim.js";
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

/** Gives each star's stamp, which is made once. They are all scaled by the core of the same `shape`. */
export function stamper(read: Read, shape: Moments): (star: Star) => Float64Array {
  const reach = Math.min(MOST_REACH, Math.ceil(REACH * axesOf(shape)[0]));
  const radii = radiiOf(shape, reach);
  const stamps = new Map<Star, Float64Array>();
  return (star) => {
    const stamp = stamps.get(star) ?? stampOf(read, star, reach, radii);
    stamps.set(star, stamp);
    return stamp;
  };
}

/** Undefined if the stamps show no light. If they were `measured` to have another shape, their mean is stretched. */
export function meanStar(
  shape: Moments,
  stamps: Float64Array[],
  weights: number[],
  measured?: Moments,
): Psf | undefined {
  const side = Math.sqrt(stamps[0].length);
  const radii = radiiOf(shape, side >> 1);
  const mean = radii.map((_, at) =>
    robustMean(
      stamps.map((stamp) => stamp[at]),
      weights,
    ),
  );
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

function interpolated(
  read: Read,
  x: number,
  y: number,
  across = lanczosTaps(x - Math.floor(x)),
  down = lanczosTaps(y - Math.floor(y)),
): number {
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

/** The star centred on a pixel, less its sky, with a core that sums to 1. NaN where the picture has no data. */
function stampOf(read: Read, star: Star, reach: number, radii: Float64Array): Float64Array {
  const side = 2 * reach + 1;
  const [across, down] = [lanczosTaps(star.x % 1), lanczosTaps(star.y % 1)];
  const [left, top] = [Math.floor(star.x) - reach, Math.floor(star.y) - reach];
  const stamp = radii.map((radius, at) =>
    radius > SKY[1]
      ? Number.NaN
      : interpolated(read, left + (at % side), top + Math.floor(at / side), across, down),
  );
  const outermost = Math.min(SKY[0], radii.reduce((most, radius) => Math.max(most, radius)) / 2);
  const sky = median(stamp.filter((value, at) => radii[at] > outermost && !Number.isNaN(value)));
  const core = sum(stamp.filter((_, at) => radii[at] < CORE).map((value) => value - sky));
  return stamp.map((value) => (value - sky) / core);
}

/** The weighted mean of the middle half of the weight, which a neighbour in a few of the stamps does not reach. */
function robustMean(values: number[], weights: number[]): number {
  const order = [...values.keys()]
    .filter((at) => Number.isFinite(values[at]))
    .sort((a, b) => values[a] - values[b]);
  const total = sum(order.map((at) => weights[at]));
  let [passed, mean] = [0, 0];
  for (const at of order) {
    const from = Math.max(passed, total / 4);
    passed += weights[at];
    mean += (values[at] * Math.max(0, Math.min(passed, (3 * total) / 4) - from)) / (total / 2);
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
  for (let ring = RINGS * WING_START; ring < rings.length; ring++)
    rings[ring] = Math.max(
      rings[ring],
      rings[RINGS * WING_START] * ((RINGS * WING_START) / ring) ** POWERS.most,
    );
  const [inner, edge] = [WING_START, MEASURED].map((radius) => rings[RINGS * radius]);
  const power = Math.max(POWERS.least, Math.log(inner / edge) / Math.log(MEASURED / WING_START) || Infinity);
  const outer = mean.filter((_, at) => radii[at] > SKY[0] && radii[at] < SKY[1]);
  const noise = Math.sqrt(sum(outer.map((value) => value * value)) / outer.length) || 0;
  return mean.map((value, at) => {
    if (radii[at] > MEASURED) return radii[at] > REACH ? 0 : edge * (MEASURED / radii[at]) ** power;
    const place = RINGS * radii[at];
    const ring = Math.floor(place);
    return value > SIGNIFICANT * noise
      ? value
      : rings[ring] + (place - ring) * (rings[ring + 1] - rings[ring]);
  });
}
