import { bordersFrom } from "../analysis/borders.js";
import { planeReader } from "../analysis/read-planes.js";
import { cropImage, type RawImage, type Region } from "../image.js";
import { uniformOperator } from "../problem/operator/uniform.js";
import { varyingOperator } from "../problem/operator/varying.js";
import { boundsOf, enlarge, intersect, relativeTo } from "../region.js";
import { classicRoute } from "../routes/classic/classic.js";
import { learnedRoute } from "../routes/learned.js";
import { Fft } from "../wasm/fft.js";
import { scoped } from "../wasm/memory.js";
import type { Run } from "./descend.js";
import type { Recipe } from "./recipe.js";
import type { Restored } from "./route/route.js";
import { observeTile, type TileObservation } from "./tiles/observe.js";
import type { Tile } from "./tiles/tiles.js";
import { writePlanes } from "./tiles/write-planes.js";
import type { TileBlur } from "./workspace.js";

export interface TileJob {
  recipe: Recipe;
  /** As much of the picture as the tile covers, and where that lies in the picture. */
  source: RawImage;
  covered: Region;
  /** The unknowns, in reduced pixels from the picture's corner. */
  frame: Region;
  /** The part to return, in the picture's pixels. */
  keep: Region;
  /** Return floats, whatever the source's depth. */
  isUnrounded?: boolean;
}

export interface TileResult extends Run {
  pixels: RawImage;
}

export function tileJob(image: RawImage, recipe: Recipe, { frame }: Tile, keep: Region): TileJob {
  const covered = intersect(enlarge(frame, recipe.reduction), boundsOf(image));
  return { recipe, source: cropImage(image, covered), covered, frame, keep };
}

function followRoute(
  observation: TileObservation,
  tile: TileBlur,
  { route, quality, solver }: Recipe,
): Restored {
  return route.prior === "learned"
    ? learnedRoute(observation, tile, route, { quality, solver })
    : classicRoute(observation, tile, route, { quality, solver });
}

/** A benchmark may `follow` a route of its own. */
export function solveTile(
  { recipe, source, covered, frame, keep, isUnrounded }: TileJob,
  follow = followRoute,
): TileResult {
  const { psf, field, size, levels, reduction } = recipe;
  const picture = { image: source, levels, borders: bordersFrom(covered, recipe.borders) };
  const ownFrame = { ...frame, left: Math.min(0, frame.left), top: Math.min(0, frame.top) };
  return scoped(() => {
    const observation = observeTile(planeReader(picture, reduction), ownFrame, recipe.psfBounds);
    const fft = new Fft(frame.width, frame.height);
    const blur = field ? varyingOperator(field, frame, size, fft) : uniformOperator(psf, fft);
    const { planes, ...run } = follow(observation, { fft, blur }, recipe);
    return {
      ...run,
      pixels: writePlanes(planes, ownFrame, picture, relativeTo(covered, keep), reduction, isUnrounded),
    };
  });
}
