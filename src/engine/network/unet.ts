// The U-Net of both networks, as training/unet.py defines it: Ronneberger, Fischer and Brox, MICCAI 2015.
import {
  addDoubled,
  convolve,
  doubleToStack,
  FeatureMap,
  halveMap,
  halveStack,
  type RowPair,
} from "../wasm/layers.js";
import type { Plane } from "../wasm/memory.js";
import { convolutionLayer, doublingLayer, halvingLayer, setBiases } from "./packing.js";
import type { Weights } from "./weights.js";

/** No input is larger, however bright a light is. */
const FEATURE_LIMIT = 6;
/** The share of one pass's last features that the next pass starts with. */
const MEMORY_SHARE = 0.5;
const LEVELS = [0, 1, 2];
const BLOCKS = [0, 1, 2, 3, 4];
/** A network with no planes for output has only these, and no way up. */
const BLOCKS_DOWN = 3;

/** A network for planes of one size, whose sides are multiples of 8. Use it within one `scoped` call. */
export class UNet {
  readonly #weights: Weights;
  readonly #down: RowPair[];
  readonly #up: RowPair[];
  readonly #opening: Plane;
  readonly #blocks: Plane[][];
  /** For each level, its features and a spare map. */
  readonly #maps: FeatureMap[][];

  constructor(weights: Weights, width: number, height: number) {
    const climbs = "net.up.0.weight" in weights;
    this.#weights = weights;
    this.#down = LEVELS.map((level) => halvingLayer(weights, `net.down.${level}`));
    this.#up = (climbs ? LEVELS : []).map((level) => doublingLayer(weights, `net.up.${level}`));
    this.#opening = convolutionLayer(weights, "net.opening");
    this.#blocks = BLOCKS.slice(0, climbs ? undefined : BLOCKS_DOWN).map((block) =>
      ["first", "second"].map((half) => convolutionLayer(weights, `net.blocks.${block}.${half}`)),
    );
    this.#maps = this.#down.map(([matrix], level) =>
      [0, 1].map(() => new FeatureMap(width >> (level + 1), height >> (level + 1), matrix.width)),
    );
  }

  /** The way down from a stack of planes. Returns the coarsest features. */
  encode(stack: Plane, conditions: number[], remembers = false): FeatureMap {
    this.#condition(conditions);
    const [fine, middle, coarse] = this.#maps;
    halveStack(stack, FEATURE_LIMIT, this.#down[0], fine[0], remembers ? MEMORY_SHARE : 0);
    convolve(fine[0], this.#opening, fine[1], { rectified: true, addend: fine[0] });
    fine.reverse();
    halveMap(fine[0], this.#down[1], middle[0]);
    this.#block(0, middle);
    halveMap(middle[0], this.#down[2], coarse[0]);
    this.#block(1, coarse);
    this.#block(2, coarse);
    return coarse[0];
  }

  /** The way back up, into a stack of planes. */
  decode(stack: Plane): void {
    const [fine, middle, coarse] = this.#maps;
    addDoubled(coarse[0], this.#up[2], middle[0]);
    this.#block(3, middle);
    addDoubled(middle[0], this.#up[1], fine[0]);
    this.#block(4, fine);
    doubleToStack(fine[0], this.#up[0], stack);
  }

  #block(index: number, [features, spare]: FeatureMap[]): void {
    const [first, second] = this.#blocks[index];
    convolve(features, first, spare, { rectified: true });
    convolve(spare, second, features, { rectified: false, addend: features });
  }

  /** What is the same for every pixel enters as a bias at each level. */
  #condition(conditions: number[]): void {
    const slopes = this.#weights["net.conditions.weight"].data;
    let first = 0;
    for (const [level, [matrix]] of this.#down.entries()) {
      const own = this.#weights[`net.down.${level}.bias`].data;
      setBiases(matrix, (column) =>
        conditions.reduce(
          (sum, value, i) => sum + value * slopes[(first + column) * conditions.length + i],
          own[column],
        ),
      );
      first += matrix.width;
    }
  }
}
