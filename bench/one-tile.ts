import type { RawImage } from "../src/engine/image.js";
import type { SolverChoices } from "../src/engine/problem/descend.js";
import type { Psf } from "../src/engine/psf/psf.js";
import { planRestoration } from "../src/engine/routes/picture/plan.js";
import { solvePicture } from "../src/engine/routes/picture/solve-picture.js";

/** Restores a picture that is one tile by the classic route, with choices that no option offers. */
export function restoreOneTile(
  image: RawImage,
  { psf, noise }: { psf: Psf; noise?: number },
  solver: Partial<SolverChoices>,
  follow?: Parameters<typeof solvePicture>[1],
): RawImage {
  const [{ recipe, tiles }] = planRestoration(
    image,
    { description: "", psf },
    { prior: "classic", noise },
  ).passes;
  const choices = {
    quality: "balanced",
    strength: 1,
    solver: { method: "apg", trace: false, ...solver },
  } as const;
  return solvePicture({ recipe, choices, tile: tiles[0], source: [image], keep: tiles[0].kept }, follow)
    .planes[0];
}
