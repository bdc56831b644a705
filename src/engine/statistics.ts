import { solvePositive } from "./cholesky.js";

/** A normal distribution's sigma, in median absolute deviations. */
const SIGMAS_PER_MAD = 1.4826;

/** The value that `share` of the values lie below. NaN if there are none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = new Float64Array(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))] ?? Number.NaN;
}

/** The value that `share` of the weight lies at or below. NaN if there is none. */
export function weightedQuantile(items: [value: number, weight: number][], share: number): number {
  const sorted = new Float64Array(items.map((item) => item[0])).sort();
  const weightUpTo = (value: number): number =>
    items.reduce((total, item) => total + (item[0] <= value ? item[1] : 0), 0);
  const wanted = share * weightUpTo(Infinity);
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (weightUpTo(sorted[middle]) >= wanted) high = middle;
    else low = middle + 1;
  }
  return sorted[low] ?? Number.NaN;
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** The sigma of values that scatter about `centre`, which outliers hardly move. */
export function robustSigma(values: number[], centre = 0): number {
  return SIGMAS_PER_MAD * median(values.map((value) => Math.abs(value - centre)));
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at];
  return total;
}

/** `count` offsets from 0 to `room`. */
export function evenOffsets(count: number, room: number): number[] {
  if (count <= 1) return [room >> 1];
  return Array.from({ length: count }, (_, index) => Math.round((index * room) / (count - 1)));
}

/** Up to `most` indexes under `length`, spread evenly. The golden-ratio jitter keeps them out of step with a picture's width. */
export function scatteredPlaces(length: number, most: number): number[] {
  const count = Math.min(length, most);
  return Array.from({ length: count }, (_, i) => Math.floor(((i + ((i * 0.618034) % 1)) * length) / count));
}

/** The c that minimises Σ (row · c − value)² + Σ ridge · c², by the normal equations. */
export function leastSquares(rows: number[][], values: number[], ridges: number[]): Float64Array {
  const entry = (i: number, j: number) => sum(rows.map((row) => row[i] * row[j])) + (i === j ? ridges[i] : 0);
  const fit = Float64Array.from(ridges, (_, i) => sum(rows.map((row, at) => row[i] * values[at])));
  solvePositive(Float64Array.from(ridges.flatMap((_, i) => ridges.map((__, j) => entry(i, j)))), fit);
  return fit;
}
