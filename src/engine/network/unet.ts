// The U-Net of all the networks, as training/unet.py defines it: Ronneberger, Fischer and Brox, MICCAI 2015.
import {
  addDoubled,
  type CellRows,
  convolve,
  FeatureMap,
  gatherStack,
  halveMap,
  setBiases,
  spreadToStack,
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
  readonly #down: CellRows[];
  readonly #up: CellRows[];
  readonly #opening: Plane;
  readonly #blocks: Plane[][];
  /** For each level, its features and a spare map. */
  readonly #maps: FeatureMap[][];

  constructor(weights: Weights, width: number, height: number, name = "net") {
    const climbs = `${name}.up.0.weight` in weights;
    this.#name = name;
    this.#weights = weights;
    this.#down = LEVELS.map((level) => gatheringLayer(weights, `${name}.down.${level}`));
    this.#up = (climbs ? LEVELS : []).map((level) =>
      spreadingLayer(weights, `${name}.up.${level}`, this.#down[level].length),
    );
    this.#opening = convolutionLayer(weights, `${name}.opening`);
    this.#blocks = BLOCKS.slice(0, climbs ? undefined : BLOCKS_DOWN).map((block) =>
      ["first", "second"].map((half) => convolutionLayer(weights, `${name}.blocks.${block}.${half}`)),
    );
    const cell = this.#down[0].length;
    this.#maps = this.#down.map(([matrix], level) =>
      [0, 1].map(() => new FeatureMap((width / cell) >> level, (height / cell) >> level, matrix.width)),
    );
  }

  /** The way down from a stack of planes. Returns the coarsest features. */
  encode(stack: Plane, conditions: number[], remembers = false): FeatureMap {
    this.#condition(conditions);
    const [fine, middle, coarse] = this.#maps;
    gatherStack(stack, FEATURE_LIMIT, this.#down[0], fine[0], remembers ? MEMORY_SHARE : 0);
    convolve(fine[0], this.#opening, fine[1], { rectified: true, addend: fine[0] });
    fine.reverse();
    halveMap(fine[0], this.#down[1], middle[0]);
    this.#block(0, middle);
    halveMap(middle[0], this.#down[2], coarse[0]);
    this.#block(1, coarse);
    this.#block(2, coarse);
    return coarse[0];
  }

  /** The way back up, into a stack of planes. Returns the last features, which the next pass may remember. */
  decode(stack: Plane): FeatureMap {
    const [fine, middle, coarse] = this.#maps;
    addDoubled(coarse[0], this.#up[2], middle[0]);
    this.#block(3, middle);
    addDoubled(middle[0], this.#up[1], fine[0]);
    this.#block(4, fine);
    spreadToStack(fine[0], this.#up[0], stack);
    return fine[0];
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
    for (const [level, [matrix]] of this.#down.entries()) {
      const own = this.#weights[`${this.#name}.down.${level}.bias`].data;
      const biases = own.map((bias, column) =>
        conditions.reduce(
          (sum, value, i) => sum + value * slopes[(first + column) * conditions.length + i],
          bias,
        ),
      );
      setBiases(matrix, biases);
      first += matrix.width;
    }
  }
}
