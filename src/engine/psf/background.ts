import type { Psf } from "./psf.js";
import { peakOf } from "./trim.js";

/** A measured matrix, before it is a PSF: of any scale, and perhaps negative in places. */
type Measurement = Pick<Psf, "width" | "height" | "data">;

/** A value stays if the mean of its 3×3 neighbourhood stands this many of that mean's sigmas above zero. */
const KEPT_SIGMAS = 2;

/** The values round the rim, sorted. */
export function rimOf({ width, height, data }: Measurement): Float64Array {
  const rim: number[] = [];
  for (let y = 0; y < height; y++) {
    const step = y === 0 || y === height - 1 ? 1 : Math.max(1, width - 1);
    for (let x = 0; x < width; x += step) rim.push(data[y * width + x]);
  }
  return Float64Array.from(rim).sort();
}

/**
 * Clears, in place, what background subtraction leaves round a PSF. Only zeroing the negative values would keep
 * the noise's positive half, which on a wide margin outweighs the PSF itself.
 */
export function clearBackground(matrix: Measurement): void {
  const { data } = matrix;
  const rim = rimOf(matrix);
  const level = Math.min(0, rim[rim.length >> 1]);
  const below = rim.filter((value) => value < level);
  const sigma = Math.sqrt(
    below.reduce((sum, value) => sum + (value - level) ** 2, 0) / Math.max(1, below.length),
  );
  for (let at = 0; at < data.length; at++) data[at] -= level;
  // The largest of n normal values is about √(2 ln n) sigmas.
  const aboveAnyNoise = Math.min(peakOf(data), sigma * (Math.sqrt(2 * Math.log(data.length)) + 1));
  const lit = litRegion(matrix, aboveAnyNoise, (KEPT_SIGMAS * sigma) / 3);
  for (let at = 0; at < data.length; at++) data[at] = lit[at] ? Math.max(0, data[at]) : 0;
}

/** Marks the values of at least `sure`, and all that join them through neighbourhoods whose mean is over `faint`. */
function litRegion({ width, height, data }: Measurement, sure: number, faint: number): Uint8Array {
  const neighbourhood = (at: number) => {
    const [x, y] = [at % width, Math.floor(at / width)];
    const near: number[] = [];
    for (let row = Math.max(0, y - 1); row <= Math.min(height - 1, y + 1); row++) {
      for (let column = Math.max(0, x - 1); column <= Math.min(width - 1, x + 1); column++)
        near.push(row * width + column);
    }
    return near;
  };
  const lit = new Uint8Array(data.length);
  const waiting: number[] = [];
  const light = (at: number) => {
    lit[at] = 1;
    waiting.push(at);
  };
  for (let at = 0; at < data.length; at++) if (data[at] >= sure && data[at] > 0) light(at);
  for (let at = waiting.pop(); at !== undefined; at = waiting.pop()) {
    for (const next of neighbourhood(at)) {
      if (lit[next]) continue;
      const near = neighbourhood(next);
      if (near.reduce((sum, other) => sum + data[other], 0) > faint * near.length) light(next);
    }
  }
  return lit;
}
