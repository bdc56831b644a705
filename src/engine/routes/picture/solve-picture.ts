import { bordersFrom } from "../../analysis/borders.js";
import { planeReader } from "../../analysis/read-planes.js";
import { uniformOperator } from "../../problem/operator/uniform.js";
import { varyingOperator } from "../../problem/operator/varying.js";
import { enlarge, relativeTo } from "../../region.js";
import { regionOf } from "../../volume/volume.js";
import { Fft } from "../../wasm/fft.js";
import { scoped } from "../../wasm/memory.js";
import { classicRoute } from "../classic/classic.js";
import { learnedRoute } from "../learned.js";
import type { Choices, TileJob, TileResult } from "../route.js";
import { observeTile, type TileObservation } from "./observe.js";
import type { PictureRecipe, Restored } from "./recipe.js";
import type { TileBlur } from "./workspace.js";
import { writePlanes } from "./write-planes.js";

function followRoute(
  observation: TileObservation,
  tile: TileBlur,
  recipe: PictureRecipe,
  choices: Choices,
): Restored {
  return recipe.route === "learned"
    ? learnedRoute(observation, tile, recipe, choices)
    : classicRoute(observation, tile, recipe, choices);
}

/** Restores one tile of a flat picture. A benchmark may `follow` a route of its own. */
export function solvePicture(
  { recipe, choices, tile, source: [image], keep, isUnrounded }: TileJob<PictureRecipe>,
  follow = followRoute,
): TileResult {
  const { psf, field, size, levels, reduction } = recipe;
  const frame = regionOf(tile.frame);
  const picture = { image, levels, borders: bordersFrom(regionOf(tile.covered), recipe.borders) };
  const ownFrame = { ...frame, left: Math.min(0, frame.left), top: Math.min(0, frame.top) };
  return scoped(() => {
    const observation = observeTile(planeReader(picture, reduction), ownFrame, recipe.psfBounds);
    const fft = new Fft(frame.width, frame.height);
    const blur = field ? varyingOperator(field, frame, size, fft) : uniformOperator(psf, fft);
    const { planes, ...run } = follow(observation, { fft, blur }, recipe, choices);
    const kept = relativeTo(enlarge(frame, reduction), regionOf(keep));
    return { ...run, planes: [writePlanes(planes, picture, kept, reduction, isUnrounded)] };
  });
}
