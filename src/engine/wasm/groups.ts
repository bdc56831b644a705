import { allocateBytes, kernels, Plane } from "./memory.js";
import { highest } from "./pointwise.js";

type GroupKernels = Record<
  | "latticePlaces"
  | "matchBlocks"
  | "sumDoubts"
  | "trustGroups"
  | "fitGroups"
  | "addGroupMisfits"
  | "removeMisfits",
  (...values: number[]) => number
>;

const BLOCKS = 16;
const BLOCK_SAMPLES = 64;

/** Groups of 16 blocks of 8×8 pixels that look alike, on planes of one size, each group with a low-rank filter. */
export class Groups {
  /** How many blocks cover a pixel, on average. */
  readonly meanCover: number;
  readonly #wasm = kernels<GroupKernels>();
  readonly #period: number;
  readonly #places: number;
  readonly #filters: number;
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
    this.#places = allocateBytes(4 * BLOCKS * most);
    this.#filters = allocateBytes(4 * BLOCKS ** 2 * most);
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
  match({ offset, width, height }: Plane, reach: number, phase: number): void {
    this.#count = this.#wasm.latticePlaces(width, height, this.#period, phase, this.#places);
    this.#wasm.matchBlocks(offset, width, height, this.#places, this.#count, reach, this.#scratch.offset);
    // With no trust, the doubts count the blocks.
    this.#trusts.samples.fill(0);
    this.#sumDoubts(this.#cover);
  }

  /** Sets each filter to pass the directions whose energy in `plane`, times the precision there, is under `threshold`. */
  fit(plane: Plane, threshold: number, precisions: Plane): void {
    this.#wasm.fitGroups(
      plane.offset,
      plane.width,
      this.#places,
      this.#count,
      threshold,
      precisions.offset,
      this.#filters,
      this.#scratch.offset,
    );
  }

  /** ½ · weight · Σ ⟨blocks, filtered blocks⟩. Adds its gradient to `gradient`. */
  penalty(plane: Plane, weight: number, gradient: Plane): number {
    return this.#wasm.addGroupMisfits(
      plane.offset,
      plane.width,
      this.#places,
      this.#count,
      this.#filters,
      weight,
      gradient.offset,
      this.#scratch.offset,
    );
  }

  /**
   * Denoises in place: takes from each pixel the mean of what the filters pass there. A group that passes under `full`
   * of its directions gives way to `fallback`, another denoiser's result, and wholly so at `none`. Spends the filters.
   */
  shrink(plane: Plane, fallback: Plane, { none, full }: { none: number; full: number }): void {
    this.#wasm.trustGroups(this.#filters, this.#count, none, full, this.#trusts.offset);
    this.#sumDoubts(this.#doubts);
    this.#misfits.samples.fill(0);
    this.penalty(plane, 1, this.#misfits);
    this.#wasm.removeMisfits(
      plane.offset,
      this.#misfits.offset,
      this.#doubts.offset,
      this.#cover.offset,
      fallback.offset,
      plane.length,
    );
  }

  #sumDoubts({ width, height, offset }: Plane): void {
    this.#wasm.sumDoubts(width, height, this.#places, this.#count, this.#trusts.offset, offset);
  }
}
