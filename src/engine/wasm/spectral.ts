import { callKernel } from "./call.js";
import type { Spectrum } from "./fft.js";
import { Plane, Sums } from "./memory.js";

/** To five decimals. What is not positive gives some finite value. */
export function logarithms(values: Plane, out: Plane): void {
  callKernel("logarithms", values, out.length, out);
}

/** Differences along one axis of `patch`, which is one sample larger than `out`, under a separable window. */
export function windowedDifferences(patch: Plane, axis: "x" | "y", window: Plane, out: Plane): void {
  callKernel("windowedDifferences", patch, out.width, axis === "x" ? 1 : patch.width, window, out);
}

/** Adds `weight` · |spectrum|² to the real parts of `total`. */
export function addPower(spectrum: Spectrum, weight: number, total: Spectrum): void {
  callKernel("addPower", spectrum, weight, total, 4 * spectrum.length);
}

/** out = source[indices] */
export function gather(source: Plane, indices: Plane, out: Plane): void {
  callKernel("gather", source, indices, out, out.length);
}

/** Where a row of bins lies in a spectrum, on which of the `rayCount` rays, and with what weights. */
export interface BinPlaces extends Record<"indices" | "rays" | "weights", Plane> {
  rayCount: number;
}

/** Writes each bin's residual less the weighted mean of its ray, held to ±`limit`, and times the root of its weight. */
export function scatterRipples(residuals: Plane, places: BinPlaces, limit: number, out: Spectrum): void {
  const { indices, rays, weights, rayCount } = places;
  callKernel(
    "scatterRipples",
    residuals,
    weights,
    rays,
    indices,
    rays.length,
    limit,
    new Plane(2, rayCount),
    out,
  );
}

/** Adds each weight to the four taps round its place. `places` has a row of x and a row of y, inside the plane's last sample. */
export function scatterPoints(places: Plane, weights: Plane, taps: Plane): void {
  callKernel("scatterPoints", places, weights, places.width, taps, taps.width);
}

/** The adjoint, which is added to the `sums`. */
export function gatherPoints(places: Plane, taps: Plane, sums: Plane): void {
  callKernel("gatherPoints", places, sums, places.width, taps, taps.width);
}

/** The rows of a Whittle table before its features. */
export const WHITTLE_ROWS = { power: 0, weight: 1, pinkShape: 2, features: 3 };

/** Runs `whittleColumns` of assembly/estimate/spectral.ts over a table whose width is a multiple of 4. */
export class WhittlePass {
  readonly #table: Plane;
  readonly #cap: number;
  readonly #parameters: Plane;
  readonly #columns: Plane;
  readonly #products: Sums;

  constructor(table: Plane, cap: number) {
    const rows = table.height - WHITTLE_ROWS.features + 4;
    this.#table = table;
    this.#cap = cap;
    this.#parameters = new Plane(rows);
    this.#columns = new Plane(table.width, rows);
    this.#products = new Sums((rows * (rows + 1)) / 2);
  }

  /** The cost of bins `first` to `last`. `shared` holds the features' coefficients, then the white and pink noise. */
  cost(response: Plane, first: number, last: number, level: number, shared: Float64Array): number {
    this.#parameters.samples[0] = level;
    this.#parameters.samples.set(shared, 1);
    return callKernel(
      "whittleColumns",
      this.#table,
      response,
      this.#table.width,
      first,
      last,
      shared.length - 2,
      this.#parameters,
      this.#cap,
      this.#columns,
    );
  }

  /** The lower triangle of the products of the first `rows` columns that `cost` left. Valid until the next call. */
  products(first: number, last: number, rows: number): Float64Array {
    callKernel("rowProducts", this.#columns, this.#table.width, first, last, rows, this.#products);
    return this.#products.values;
  }

  /** One of the columns that `cost` left. */
  column(index: number): Plane {
    return this.#columns.part(1, index);
  }
}
