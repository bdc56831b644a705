import { createRequire } from "node:module";
import type sharp from "sharp";

let loaded: typeof sharp | undefined;

/** Loads sharp at first use. Its CommonJS build starts sooner than its ES module. */
export function loadSharp(): typeof sharp {
  loaded ??= createRequire(import.meta.url)("sharp") as typeof sharp;
  return loaded;
}
