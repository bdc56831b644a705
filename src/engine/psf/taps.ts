// Geometry on a PSF's taps. Sides are odd throughout, so that the middle element is the centre.
import { sum } from "../statistics.js";
import { normalisedPsf, type Psf } from "./psf.js";
import { peakOf } from "./trim.js";

export const POINT: Psf = { width: 1, height: 1, data: Float64Array.of(1) };

export function extentOf({ width, height }: Psf): number {
  return Math.max(width, height);
}

/** The PSF's root-mean-square distance from its centre. */
export function spreadOf({ width, height, data }: Psf): number {
  const squared = (i: number): number =>
    ((i % width) - (width >> 1)) ** 2 + (Math.floor(i / width) - (height >> 1)) ** 2;
  return Math.sqrt(data.reduce((sum, tap, i) => sum + tap * squared(i), 0));
}

/** The tap at an offset from the centre; 0 outside. */
export function tapAt({ width, height, data }: Psf, dx: number, dy: number): number {
  const x = dx + (width >> 1);
  const y = dy + (height >> 1);
  return x >= 0 && x < width && y >= 0 && y < height ? data[y * width + x] : 0;
}

/** Taps within the given reach of the centre, from a function of their offsets. Not normalised. */
export function tabulate(reachX: number, reachY: number, tap: (dx: number, dy: number) => number): Psf {
  const width = 2 * reachX + 1;
  const height = 2 * reachY + 1;
  const data = new Float64Array(width * height);
  for (let dy = -reachY, at = 0; dy <= reachY; dy++) {
    for (let dx = -reachX; dx <= reachX; dx++) data[at++] = tap(dx, dy);
  }
  return { width, height, data };
}

/** Visits the taps above 0. */
export function forEachTap(psf: Psf, visit: (tap: number, dx: number, dy: number) => void): void {
  const { width, height, data } = psf;
  for (let at = 0; at < data.length; at++) {
    if (data[at] > 0) visit(data[at], (at % width) - (width >> 1), Math.floor(at / width) - (height >> 1));
  }
}

export function centroidOf(psf: Psf): { x: number; y: number } {
  let [x, y, total] = [0, 0, 0];
  forEachTap(psf, (tap, dx, dy) => {
    x += tap * dx;
    y += tap * dy;
    total += tap;
  });
  return { x: x / total, y: y / total };
}

/** The smallest normalised PSF, at most `maxReach` each way, that holds the taps about the given centre. */
export function cropped(psf: Psf, maxReach: number, centreX = 0, centreY = 0): Psf {
  let [reachX, reachY] = [0, 0];
  forEachTap(psf, (_, dx, dy) => {
    reachX = Math.min(maxReach, Math.max(reachX, Math.abs(dx - centreX)));
    reachY = Math.min(maxReach, Math.max(reachY, Math.abs(dy - centreY)));
  });
  const { width, height, data } = tabulate(reachX, reachY, (dx, dy) =>
    tapAt(psf, dx + centreX, dy + centreY),
  );
  return data.some((tap) => tap > 0) ? normalisedPsf(width, height, data) : POINT;
}

/** Moves the centroid to the centre by whole pixels, which blurs nothing. */
export function recentred(psf: Psf, maxReach: number): Psf {
  const { x, y } = centroidOf(psf);
  return cropped(psf, maxReach, Math.round(x), Math.round(y));
}

function catmullRom(distance: number): number {
  const d = Math.abs(distance);
  return d < 1 ? (1.5 * d - 2.5) * d * d + 1 : ((2.5 - 0.5 * d) * d - 4) * d + 2;
}

function tapBetween(psf: Psf, x: number, y: number): number {
  let total = 0;
  for (let row = Math.floor(y) - 1; row <= Math.floor(y) + 2; row++) {
    for (let column = Math.floor(x) - 1; column <= Math.floor(x) + 2; column++) {
      const tap = tapAt(psf, column, row);
      if (tap > 0) total += tap * catmullRom(x - column) * catmullRom(y - row);
    }
  }
  return Math.max(0, total);
}

/** Enlarges by `factor` (1 or more) about the exact centroid, which becomes the centre. */
export function enlarged(psf: Psf, factor: number, maxReach: number): Psf {
  const centroid = centroidOf(psf);
  const reach = (side: number) => Math.ceil(((side >> 1) + 2) * factor);
  const taps = tabulate(reach(psf.width), reach(psf.height), (dx, dy) =>
    tapBetween(psf, centroid.x + dx / factor, centroid.y + dy / factor),
  );
  return cropped(taps, maxReach);
}

/** A faint tap stays if it has this share of what was expected there. */
const CONFIRMING_SHARE = 0.4;
/** Under this share of the peak no tap stays. */
const LEAST_CONFIRMED = 0.002;

/**
 * Drops the taps under `leastTap` of the peak, then the islands with under `leastIsland` of what is left.
 * A path grows fainter beside its peak with each finer scale, so taps that confirm `expected` are spared.
 */
export function pruned(psf: Psf, leastTap: number, leastIsland: number, expected = POINT): Psf {
  const peak = peakOf(psf.data);
  const { data } = tabulate(psf.width >> 1, psf.height >> 1, (dx, dy) => {
    const tap = tapAt(psf, dx, dy);
    if (tap > leastTap * peak) return tap;
    const forecast = tapAt(expected, dx, dy);
    return tap > LEAST_CONFIRMED * peak && forecast > 0 && tap > CONFIRMING_SHARE * forecast ? tap : 0;
  });
  const islands = islandsOf({ ...psf, data });
  const total = islands.reduce((sum, { mass }) => sum + mass, 0);
  const heaviest = islands.reduce((most, { mass }) => Math.max(most, mass), 0);
  for (const { mass, members } of islands) {
    if (mass < Math.min(heaviest, leastIsland * total)) for (const at of members) data[at] = 0;
  }
  return { ...psf, data };
}

/** Taps under this share of the peak join no pieces. */
const LEAST_JOINING = 0.04;

/** About how many pieces the PSF's light is in. */
export function piecesOf(psf: Psf): number {
  const least = LEAST_JOINING * peakOf(psf.data);
  const masses = islandsOf({ ...psf, data: psf.data.map((tap) => (tap < least ? 0 : tap)) }).map(
    ({ mass }) => mass,
  );
  return sum(masses) ** 2 / sum(masses.map((mass) => mass * mass));
}

/** The groups of positive taps that touch, corners included. */
function islandsOf({ width, height, data }: Psf): { mass: number; members: number[] }[] {
  const seen = new Uint8Array(data.length);
  const islands = [];
  for (let first = 0; first < data.length; first++) {
    if (seen[first] || !(data[first] > 0)) continue;
    seen[first] = 1;
    const members = [first];
    let mass = 0;
    for (const at of members) {
      mass += data[at];
      const [x, y] = [at % width, Math.floor(at / width)];
      for (let row = Math.max(0, y - 1); row <= Math.min(height - 1, y + 1); row++) {
        for (let column = Math.max(0, x - 1); column <= Math.min(width - 1, x + 1); column++) {
          const next = row * width + column;
          if (seen[next] || !(data[next] > 0)) continue;
          seen[next] = 1;
          members.push(next);
        }
      }
    }
    islands.push({ mass, members });
  }
  return islands;
}

/** 1 on the taps within `margin` of a positive one, and within `maxReach` of the centre. */
export function supportAround(psf: Psf, margin: number, maxReach: number): Psf {
  const reachX = Math.min(maxReach, (psf.width >> 1) + margin);
  const reachY = Math.min(maxReach, (psf.height >> 1) + margin);
  const support = tabulate(reachX, reachY, () => 0);
  forEachTap(psf, (_, dx, dy) => {
    const left = Math.max(-reachX, dx - margin) + reachX;
    const right = Math.min(reachX, dx + margin) + reachX;
    for (let y = Math.max(-reachY, dy - margin); y <= Math.min(reachY, dy + margin); y++) {
      const row = (y + reachY) * support.width;
      for (let x = left; x <= right; x++) support.data[row + x] = 1;
    }
  });
  return support;
}

/** Drops the taps under `share` of the brightest within `reach`: the path's skirts, however faint the path. */
export function withoutSkirts(psf: Psf, share: number, reach: number): Psf {
  return tabulate(psf.width >> 1, psf.height >> 1, (dx, dy) => {
    const tap = tapAt(psf, dx, dy);
    if (tap === 0) return 0;
    for (let y = dy - reach; y <= dy + reach; y++) {
      for (let x = dx - reach; x <= dx + reach; x++) if (tap < share * tapAt(psf, x, y)) return 0;
    }
    return tap;
  });
}

/** The best cosine between two PSFs whose centres are within `reach` of each other: 1 if they are the same. */
export function likeness(a: Psf, b: Psf, reach = 1): number {
  const side = 2 * reach + 1;
  const products = new Float64Array(side * side);
  forEachTap(a, (tap, dx, dy) => {
    for (let y = dy - reach, i = 0; y <= dy + reach; y++) {
      for (let x = dx - reach; x <= dx + reach; x++) products[i++] += tap * tapAt(b, x, y);
    }
  });
  return Math.max(...products) / Math.sqrt(energyOf(a) * energyOf(b));
}

const energies = new WeakMap<Psf, number>();

function energyOf(psf: Psf): number {
  const energy = energies.get(psf) ?? psf.data.reduce((sum, tap) => sum + tap * tap, 0);
  energies.set(psf, energy);
  return energy;
}

/** Not normalised. */
export function raised(psf: Psf, power: number): Psf {
  return { ...psf, data: psf.data.map((tap) => tap ** power) };
}

/** The mean of PSFs that are alike, each moved onto the first. Their bright taps align them, since a faint haze would not. */
export function meanOf([first, ...others]: Psf[]): Psf {
  const home = centroidOf(raised(first, 2));
  const shifts = others.map((psf) => centroidOf(raised(psf, 2))).map(({ x, y }) => [x - home.x, y - home.y]);
  const reach = Math.max(...[first, ...others].map(extentOf)) >> 1;
  const total = tabulate(reach, reach, (dx, dy) =>
    others.reduce(
      (tap, psf, i) => tap + tapBetween(psf, dx + shifts[i][0], dy + shifts[i][1]),
      tapAt(first, dx, dy),
    ),
  );
  return cropped(total, reach);
}

/**
 * The length of the path that a PSF's light would make, over the PSF's extent. It is about 1 for an even line of any
 * width, less where the hand rested, and more for a loop, a haze or a copy of the scene.
 */
export function windingOf(psf: Psf): number {
  let [squares, slopes] = [0, 0];
  forEachTap(psf, (tap, dx, dy) => {
    squares += tap * tap;
    slopes += 2 * tap * (2 * tap - tapAt(psf, dx + 1, dy) - tapAt(psf, dx, dy + 1));
  });
  // A line with a Gaussian profile has the area 1 / squares, and this width.
  const width = Math.sqrt((2 * Math.PI * squares) / slopes);
  return 1 / (squares * width * extentOf(psf));
}
