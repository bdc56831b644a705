import type { Plane } from "../../wasm/memory.js";
import type { Run } from "../descend.js";

/** What a route makes of a tile's observation, which it may overwrite. */
export interface Restored extends Run {
  /** Grey, or R, G and B, laid out as the observation's values. */
  planes: Plane;
}
