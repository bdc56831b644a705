import { islandsOf } from "../analysis/islands.js";
import type { Psf } from "./psf.js";
import { peakOf } from "./trim.js";

/** A measured matrix, before it is a PSF: of any scale, and perhaps negative in places. */
type RawTaps = Pick<Psf, "width" | "height" | "data">;

/** A value stays if the mean of its 3×3 neighbourhood stands this many of that mean's sigmas above zero. */
const KEPT_SIGMAS = 2;

/** The values round the rim, sorted. */
export function rimOf({ width, height, data }: RawTaps): Float64Array {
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
export function clearBackground(matrix: RawTaps): void {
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
  const isSure = (at: number) => data[at] >= aboveAnyNoise && data[at] > 0;
  const lit = data.map((_, at) => Number(isSure(at) || meanAround(matrix, at) > (KEPT_SIGMAS * sigma) / 3));
  const kept = new Float64Array(data.length);
  for (const island of islandsOf(lit, matrix.width))
    if (island.some(isSure)) for (const at of island) kept[at] = Math.max(0, data[at]);
  data.set(kept);
}

function meanAround({ width, height, data }: RawTaps, at: number): number {
  const [x, y] = [at % width, Math.floor(at / width)];
  let [total, count] = [0, 0];
  for (let row = Math.max(0, y - 1); row <= Math.min(height - 1, y + 1); row++)
    for (let column = Math.max(0, x - 1); column <= Math.min(width - 1, x + 1); column++, count++)
      total += data[row * width + column];
  return total / count;
}
