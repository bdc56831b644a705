import type { Effort } from "./converge.js";
import type { Imaging } from "./photon-fit.js";
import type { RoughnessWeights } from "./roughness.js";

/** What all the blocks of a volume share. */
export interface BlockRecipe extends Imaging {
  prior: RoughnessWeights;
  effort: Effort;
}
