import type { Border } from "../analysis/borders.js";
import type { Levels } from "../analysis/levels.js";
import type { Noise } from "../analysis/noise-model.js";
import type { Size } from "../image.js";
import type { Conditions } from "../network/guide.js";
import type { Psf, PsfField } from "../psf/psf.js";
import type { Degradation } from "../routes/classic/degradation.js";
import type { SolverChoices } from "./descend.js";

export type Quality = "fast" | "balanced" | "best";

export interface ClassicModel {
  prior: "classic";
  noise: Noise;
  degradation: Degradation;
}

export interface LearnedModel extends Conditions {
  prior: "learned";
}

/** How much work a tile gets. */
export interface Choices {
  quality: Quality;
  solver: SolverChoices;
}

/** All that the tiles of one picture share. Plain data, so that it can be sent to a worker. */
export interface Recipe extends Choices {
  /** The picture and its blur, at the size that is solved. `psfBounds` holds every PSF of a field. */
  size: Size;
  psf: Psf;
  field?: PsfField;
  psfBounds: Size;
  reduction: number;
  levels: Levels;
  borders: Border[];
  route: ClassicModel | LearnedModel;
}
