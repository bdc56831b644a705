import type { Border } from "../../analysis/borders.js";
import type { Levels } from "../../analysis/levels.js";
import type { Noise } from "../../analysis/noise-model.js";
import type { Size } from "../../image.js";
import type { Conditions } from "../../network/guide.js";
import type { Run } from "../../problem/descend.js";
import type { Psf, PsfField } from "../../psf/psf.js";
import type { Plane } from "../../wasm/memory.js";

export interface ClassicModel {
  route: "classic";
  noise: Noise;
}

export interface LearnedModel extends Conditions {
  route: "learned";
  /** A tile's passes end at this many times the usual move. */
  haste: number;
}

/** The picture and its blur, at the size that is solved. */
export interface Framing {
  size: Size;
  psf: Psf;
  field?: PsfField;
  /** It holds every PSF of a field. */
  psfBounds: Size;
  reduction: number;
  levels: Levels;
  borders: Border[];
}

export type PictureRecipe = Framing & (ClassicModel | LearnedModel);

/** What a route makes of a tile's observation, which it may overwrite. */
export interface Restored extends Run {
  /** Grey, or R, G and B, laid out as the observation's values. */
  planes: Plane;
}
