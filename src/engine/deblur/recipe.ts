import type { Psf } from "../psf/psf.js";
import type { SolverChoices } from "./descend.js";
import type { Noise } from "./noise.js";
import type { Degradation } from "./operator/transfer-function.js";
import type { Levels } from "./tiles/levels.js";

export type Quality = "fast" | "balanced" | "best";

/** All that the tiles of one picture share. Plain data, so that it can be sent to a worker. */
export interface Recipe {
  /** At the size that is solved. */
  psf: Psf;
  degradation: Degradation;
  reduction: number;
  levels: Levels;
  noise: Noise;
  quality: Quality;
  solver: SolverChoices;
}
