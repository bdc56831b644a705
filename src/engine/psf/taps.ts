// Geometry on a PSF's taps. Sides are odd throughout, so that the middle element is the centre.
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

/** How many taps share the light, if they did so evenly. */
export const areaOf = ({ data }: Psf): number => 1 / data.reduce((sum, tap) => sum + tap * tap, 0);

/** A disc fills all of the disc that has its spread, and a path under half. */
export const isRound = (psf: Psf): boolean => areaOf(psf) > Math.PI * spreadOf(psf) ** 2;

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

/** The second moments about the centroid. */
export function momentsOf(psf: Psf): { xx: number; xy: number; yy: number } {
  const middle = centroidOf(psf);
  let [xx, xy, yy] = [0, 0, 0];
  forEachTap(psf, (tap, dx, dy) => {
    const [x, y] = [dx - middle.x, dy - middle.y];
    xx += tap * x * x;
    xy += tap * x * y;
    yy += tap * y * y;
  });
  return { xx, xy, yy };
}

/** The smallest normalised PSF that holds the taps about the given centre. */
function cropped(psf: Psf, centreX = 0, centreY = 0): Psf {
  let [reachX, reachY] = [0, 0];
  forEachTap(psf, (_, dx, dy) => {
    reachX = Math.max(reachX, Math.abs(dx - centreX));
    reachY = Math.max(reachY, Math.abs(dy - centreY));
  });
  const { width, height, data } = tabulate(reachX, reachY, (dx, dy) =>
    tapAt(psf, dx + centreX, dy + centreY),
  );
  return data.some((tap) => tap > 0) ? normalisedPsf(width, height, data) : POINT;
}

/** Moves the centroid to the centre by whole pixels, which blurs nothing. */
export function recentred(psf: Psf): Psf {
  const { x, y } = centroidOf(psf);
  return cropped(psf, Math.round(x), Math.round(y));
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

/** Of the peak. The cubic's own lobes would only widen the PSF's bounds. */
const FAINT_LOBE = 0.006;

/** Enlarges by `factor` (1 or more) about the exact centroid, which becomes the centre. */
export function enlarged(psf: Psf, factor: number): Psf {
  const centroid = centroidOf(psf);
  const reach = (side: number) => Math.ceil(((side >> 1) + 2) * factor);
  const taps = tabulate(reach(psf.width), reach(psf.height), (dx, dy) =>
    tapBetween(psf, centroid.x + dx / factor, centroid.y + dy / factor),
  );
  const least = FAINT_LOBE * peakOf(taps.data);
  return cropped({ ...taps, data: taps.data.map((tap) => (tap < least ? 0 : tap)) });
}
