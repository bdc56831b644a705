import type { PictureRecipe } from "./picture/recipe.js";
import { solvePicture } from "./picture/solve-picture.js";
import type { TileJob, TileResult } from "./route.js";
import { type SkyRecipe, solveSky } from "./sky/solve-sky.js";
import type { StackRecipe } from "./stack/plan-stack.js";
import { solveStack } from "./stack/solve-stack.js";

export type Recipe = PictureRecipe | StackRecipe | SkyRecipe;

export function solveTile({ recipe, ...job }: TileJob<Recipe>): TileResult {
  if (recipe.route === "stack") return solveStack({ ...job, recipe });
  return recipe.route === "sky" ? solveSky({ ...job, recipe }) : solvePicture({ ...job, recipe });
}
