import type { Psf } from "../psf/psf.js";
import type { SolverChoices } from "./descend.js";
import type { PhotonNoise } from "./fidelity/fidelity.js";
import type { Damage } from "./operator/transfer-function.js";
import type { Quality } from "./route/effort.js";
import type { Levels } from "./tiles/levels.js";

export interface Noise {
  /** In the solver's units and at the size that is solved: one for grey, or luma's and the two chromas'. */
  sigmas: number[];
  /** Whether the picture shows that the model is inexact, as a camera's pictures do. */
  isRough: boolean;
  photons?: PhotonNoise;
}

/** All that the tiles of one picture share. Plain data, so that it can be sent to a worker. */
export interface Recipe {
  /** At the size that is solved. */
  psf: Psf;
  damage: Damage;
  reduction: number;
  levels: Levels;
  noise: Noise;
  quality: Quality;
  solver: SolverChoices;
}
