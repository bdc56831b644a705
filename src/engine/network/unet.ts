// The U-Net of all the networks, as training/unet.py defines it: Ronneberger, Fischer and Brox, MICCAI 2015.
import {
  type CellLayer,
  convolve,
  dense,
  FeatureMap,
  gatherCells,
  setBiases,
  spreadCells,
} from "../wasm/layers.js";
import type { Plane } from "../wasm/memory.js";
import { convolutionLayer, gatheringLayer, spreadingLayer } from "./packing.js";
import type { Weights } from "./weights.js";

/** No input is larger, however bright a light is. */
export const FEATURE_LIMIT = 6;
/** The share of one pass's last features that the next pass starts with. */
const MEMORY_SHARE = 0.5;
const LEVELS = [0, 1, 2];
const BLOCKS = [0, 1, 2, 3, 4];
/** A network with no planes for output has only these, and no way up. */
const BLOCKS_DOWN = 3;

/** A network for planes of one size, whose sides are multiples of 8. Use it within one `scoped` call. */
export class UNet {
  readonly #weights: Weights;
  readonly #name: string;
  readonly #down: CellLayer[];
  readonly #up: CellLayer[];
  readonly #opening: Plane;
  readonly #blocks: Plane[][];
  /** For each level, its features and a spare map. */
  readonly #maps: FeatureMap[][];

  constructor(weights: Weights, width: number, height: number, name: string) {
    const climbs = `${name}.up.0.weight` in weights;
    this.#name = name;
    this.#weights = weights;
    this.#down = LEVELS.map((level) => gatheringLayer(weights, `${name}.down.${level}`));
    this.#up = (climbs ? LEVELS : []).map((level) =>
      spreadingLayer(weights, `${name}.up.${level}`, this.#down[level].cell),
    );
    this.#opening = convolutionLayer(weights, `${name}.opening`);
    this.#blocks = BLOCKS.slice(0, climbs ? undefined : BLOCKS_DOWN).map((block) =>
      ["first", "second"].map((half) => convolutionLayer(weights, `${name}.blocks.${block}.${half}`)),
    );
    const [{ cell }] = this.#down;
    this.#maps = this.#down.map(({ matrices }, level) =>
      [0, 1].map(() => new FeatureMap((width / cell) >> level, (height / cell) >> level, matrices.width)),
    );
  }

  /** The last features, which the next pass may remember. */
  get memory(): FeatureMap {
    return this.#maps[0][0];
  }

  /** The way down from a stack of planes, with the `memory`, which is zeros at first. Returns the coarsest features. */
  encode(stack: Plane, conditions: number[], remembers = true): FeatureMap {
    this.#condition(conditions);
    const [fine, middle, coarse] = this.#maps;
    gatherCells(stack, this.#down[0], fine[0], remembers ? MEMORY_SHARE : 0, FEATURE_LIMIT);
    convolve(fine[0], this.#opening, fine[1], { rectified: true, addend: fine[0] });
    fine.reverse();
    gatherCells(fine[0], this.#down[1], middle[0]);
    this.#block(0, middle);
    gatherCells(middle[0], this.#down[2], coarse[0]);
    this.#block(1, coarse);
    this.#block(2, coarse);
    return coarse[0];
  }

  /** The way back up, into a stack of planes. */
  decode(stack: Plane): void {
    const [fine, middle, coarse] = this.#maps;
    spreadCells(coarse[0], this.#up[2], middle[0], 1);
    this.#block(3, middle);
    spreadCells(middle[0], this.#up[1], fine[0], 1);
    this.#block(4, fine);
    spreadCells(fine[0], this.#up[0], stack);
  }

  #block(index: number, [features, spare]: FeatureMap[]): void {
    const [first, second] = this.#blocks[index];
    convolve(features, first, spare, { rectified: true });
    convolve(spare, second, features, { rectified: false, addend: features });
  }

  /** What is the same for every pixel enters as a bias at each level. */
  #condition(conditions: number[]): void {
    const slopes = this.#weights[`${this.#name}.conditions.weight`].data;
    let first = 0;
    for (const [level, { matrices, cell }] of this.#down.entries()) {
      const own = this.#weights[`${this.#name}.down.${level}.bias`].data;
      setBiases(matrices.layers(cell)[0], dense(slopes.subarray(first * conditions.length), own, conditions));
      first += matrices.width;
    }
  }
}
