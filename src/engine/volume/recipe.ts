import type { RoughnessWeights } from "../problem/prior/roughness.js";
import type { Effort } from "./converge.js";
import type { Imaging } from "./photon-fit.js";

/** What all the blocks of a volume share. */
export interface BlockRecipe extends Imaging {
  prior: RoughnessWeights;
  effort: Effort;
}
