import type { RawImage, Region } from "../image.js";
import { scoped } from "../wasm/memory.js";
import type { Run } from "./descend.js";
import type { Recipe } from "./recipe.js";
import { classicRoute } from "./route/classic.js";
import type { Route } from "./route/route.js";
import { observeTile } from "./tiles/observe.js";
import { planeReader } from "./tiles/read-planes.js";
import { writePlanes } from "./tiles/write-planes.js";

export interface TileJob {
  recipe: Recipe;
  /** The picture, or as much of it as the tile covers. */
  source: RawImage;
  /** The unknowns, in reduced pixels from the source's corner. */
  frame: Region;
  /** The part to return, in the source's pixels. */
  keep: Region;
}

export interface TileResult extends Run {
  pixels: RawImage;
}

export function solveTile({ recipe, source, frame, keep }: TileJob, route: Route = classicRoute): TileResult {
  const { psf, levels, reduction } = recipe;
  return scoped(() => {
    const observation = observeTile(planeReader(source, levels, reduction), frame, psf);
    const { planes, ...run } = route(observation, recipe);
    return { ...run, pixels: writePlanes(planes, frame, source, keep, levels, reduction) };
  });
}
