import { callKernel } from "./call.js";
import { Plane } from "./memory.js";

/** The side of the sliding DCT's window. Band (k, l), with k the vertical frequency, is number 4k + l. */
export const WINDOW = 4;

/** What counts towards a coefficient's energy, besides its own square. */
export interface Context {
  /** For each pixel, the usual noise variance over the variance there. */
  precisions: Plane;
  /** A plane with the same edges, and the share of its coefficient's square. */
  companion: Plane;
  share: number;
  /** The share of each of the two next lower frequencies. */
  parentShare: number;
}

/** The kernels on sliding windows, for planes of one size whose width is a multiple of 4. */
export class Windows {
  readonly #width: number;
  readonly #height: number;
  readonly #rows: Plane;
  readonly #bands = new Plane(2 * WINDOW ** 2);
  readonly #removed: Plane;
  readonly #cover: Plane;

  constructor(width: number, height: number) {
    this.#width = width;
    this.#height = height;
    this.#rows = new Plane(width, 74);
    this.#removed = new Plane(width, height);
    this.#cover = new Plane(width, height);
  }

  /**
   * Denoises in place. A coefficient whose energy equals its band's threshold is halved. With `skipped` 0 or 1, the
   * even or the odd rows of windows are left out, which halves the time.
   */
  shrink(plane: Plane, thresholds: readonly number[], context: Context, skipped = -1): void {
    this.#bands.samples.set(thresholds.map((energy) => 1 / energy));
    const scratch = [this.#removed, this.#cover, this.#rows];
    callKernel("shrinkWindows", ...this.#leading(plane, context), skipped, ...scratch);
  }

  allocateWeights(): Plane {
    return new Plane(8 * this.#width, this.#height);
  }

  /** Sets each coefficient's weight to its band's gain over the pilot's energy there plus the band's floor. */
  weigh(pilot: Plane, gains: number[], floors: number[], context: Context, weights: Plane): void {
    this.#bands.samples.set([...gains, ...floors]);
    callKernel("bandWeights", ...this.#leading(pilot, context), weights, this.#rows);
  }

  /** ½ Σ weight · coefficient² / 16. Adds its gradient to `gradient`. */
  penalty(plane: Plane, weights: Plane, gradient: Plane): number {
    return callKernel("bandPenalty", plane, this.#width, this.#height, weights, gradient, this.#rows);
  }

  /** weight · Σ √(|∇x|² + smoothing²). Adds its gradient to `gradient`. */
  totalVariation(plane: Plane, weight: number, smoothing: number, gradient: Plane): number {
    return callKernel("totalVariation", plane, this.#width, this.#height, weight, smoothing, gradient);
  }

  #leading(plane: Plane, { precisions, companion, share, parentShare }: Context) {
    return [plane, this.#width, this.#height, this.#bands, precisions, companion, share, parentShare];
  }
}
