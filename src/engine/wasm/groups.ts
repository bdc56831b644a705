import { callKernel } from "./call.js";
import { Plane } from "./memory.js";
import { highest } from "./pointwise.js";

const BLOCKS = 16;
const BLOCK_SAMPLES = 64;

/** Groups of 16 blocks of 8×8 pixels that look alike, on planes of one size, each group with a low-rank filter. */
export class Groups {
  /** How many blocks cover a pixel, on average. */
  readonly meanCover: number;
  readonly #period: number;
  readonly #places: Plane;
  readonly #filters: Plane;
  readonly #scratch = new Plane(BLOCK_SAMPLES, 2 * BLOCKS);
  readonly #cover: Plane;
  readonly #misfits: Plane;
  readonly #doubts: Plane;
  readonly #trusts: Plane;
  #count = 0;

  /** There is a group for every `period` pixels. */
  constructor(width: number, height: number, period: number) {
    const most = height * Math.ceil(width / period);
    this.meanCover = (BLOCKS * BLOCK_SAMPLES) / period;
    this.#period = period;
    this.#places = new Plane(BLOCKS, most);
    this.#filters = new Plane(BLOCKS ** 2, most);
    this.#cover = new Plane(width, height);
    this.#trusts = new Plane(most);
    this.#doubts = new Plane(width, height);
    this.#misfits = new Plane(width, height);
  }

  /** How many blocks cover a pixel, at most. */
  get mostCover(): number {
    return highest(this.#cover);
  }

  /** Forms the groups, each within `reach` pixels of its first block. Each `phase` picks other first blocks. */
  match(plane: Plane, reach: number, phase: number): void {
    const { width, height } = plane;
    this.#count = callKernel("latticePlaces", width, height, this.#period, phase, this.#places);
    callKernel("matchBlocks", plane, width, height, this.#places, this.#count, reach, this.#scratch);
    // With no trust, the doubts count the blocks.
    this.#trusts.samples.fill(0);
    this.#sumDoubts(this.#cover);
  }

  /** Sets each filter to pass the directions whose energy in `plane`, times the precision there, is under `threshold`. */
  fit(plane: Plane, threshold: number, precisions: Plane): void {
    callKernel(
      "fitGroups",
      plane,
      plane.width,
      this.#places,
      this.#count,
      threshold,
      precisions,
      this.#filters,
      this.#scratch,
    );
  }

  /** ½ · weight · Σ ⟨blocks, filtered blocks⟩. Adds its gradient to `gradient`. */
  penalty(plane: Plane, weight: number, gradient: Plane): number {
    return callKernel(
      "addGroupMisfits",
      plane,
      plane.width,
      this.#places,
      this.#count,
      this.#filters,
      weight,
      gradient,
      this.#scratch,
    );
  }

  /**
   * Denoises in place: takes from each pixel the mean of what the filters pass there. A group that passes under `full`
   * of its directions gives way to `fallback`, another denoiser's result, and wholly so at `none`. Spends the filters.
   */
  shrink(plane: Plane, fallback: Plane, { none, full }: { none: number; full: number }): void {
    callKernel("trustGroups", this.#filters, this.#count, none, full, this.#trusts);
    this.#sumDoubts(this.#doubts);
    this.#misfits.samples.fill(0);
    this.penalty(plane, 1, this.#misfits);
    callKernel("removeMisfits", plane, this.#misfits, this.#doubts, this.#cover, fallback, plane.length);
  }

  #sumDoubts(out: Plane): void {
    callKernel("sumDoubts", out.width, out.height, this.#places, this.#count, this.#trusts, out);
  }
}
