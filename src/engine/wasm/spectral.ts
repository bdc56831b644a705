import { callKernel } from "./call.js";
import type { Spectrum } from "./fft.js";
import { Plane, Sums } from "./memory.js";

export interface BlockSlopes {
  meanSquare: number;
  /** The brightest sample less the darkest. */
  range: number;
}

/** Measures blocks `cells` + 1 samples square, where `cells` is a multiple of 4. NaN samples are passed over. */
export function slopeMeter(cells: number): (samples: Float32Array) => BlockSlopes {
  const block = new Plane(cells + 1, cells + 1);
  const out = new Plane(2);
  return (samples) => {
    block.samples.set(samples);
    callKernel("blockSlopes", block, cells, out);
    const [meanSquare, range] = out.samples;
    return { meanSquare, range };
  };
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
  column(index: number): Float32Array {
    return this.#columns.samples.subarray(index * this.#table.width, (index + 1) * this.#table.width);
  }
}
