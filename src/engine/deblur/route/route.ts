import type { Plane } from "../../wasm/memory.js";
import type { Run } from "../descend.js";
import type { Recipe } from "../recipe.js";
import type { TileObservation } from "../tiles/observe.js";

export interface Restored extends Run {
  /** Grey, or R, G and B, laid out as the observation's values. */
  planes: Plane;
}

/** A way from what was observed of a tile to its sharp planes. It may overwrite the observation. */
export type Route = (observation: TileObservation, recipe: Recipe) => Restored;
