import { solvePositive } from "./wasm/statistics.js";

/** A normal distribution's sigma, in median absolute deviations. */
const SIGMAS_PER_MAD = 1.4826;

/** The value that `share` of the values lie below. NaN if there are none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = new Float64Array(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))] ?? Number.NaN;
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
  const places: number[] = [];
  for (let i = 0; i < count; i++) {
    const jitter = i * 0.618034;
    places.push(Math.floor(((i + jitter - Math.floor(jitter)) * length) / count));
  }
  return places;
}

/** The c that minimises Σ (row · c − value)² + Σ ridge · c², by the normal equations. */
export function leastSquares(rows: number[][], values: number[], ridges: number[]): Float64Array {
  const entry = (i: number, j: number) => sum(rows.map((row) => row[i] * row[j])) + (i === j ? ridges[i] : 0);
  return solvePositive(
    ridges.flatMap((_, i) => ridges.map((__, j) => entry(i, j))),
    ridges.map((_, i) => sum(rows.map((row, at) => row[i] * values[at]))),
  );
}
