// A route chooses the parts of a problem. It plans once for a whole picture, and then solves one tile at a time.

import type { Border } from "../analysis/borders.js";
import type { TransferCurve } from "../analysis/transfer-curve.js";
import type { RawImage } from "../image.js";
import type { Run, SolverChoices } from "../problem/descend.js";
import type { NodeMap } from "../psf/field.js";
import type { Tile } from "../tiles/tiles.js";
import type { Box } from "../volume/volume.js";

export type Quality = "fast" | "balanced" | "best";

/** The options that a plan depends on. */
export interface PlanOptions {
  noise?: "auto" | "poisson" | number;
  quality?: Quality;
  prior?: "auto" | "learned" | "classic";
  linear?: boolean;
  /** The one that the file states, if it is not sRGB's. */
  curve?: TransferCurve;
  gain?: number;
  offset?: number;
  /** What the file says that the page is: an instrument's frame, a Bayer mosaic, one of a series, or a camera's raw picture. */
  source?: "frame" | "mosaic" | "series" | "raw";
}

/** What may change from one run to the next with no new plan. */
export interface Choices {
  quality: Quality;
  strength: number;
  solver: SolverChoices;
}

/** The colours that are solved together: all of them, or one. */
export interface Pass<Recipe> {
  /** All that its tiles share. Plain data, so that it can be sent to a worker. */
  recipe: Recipe;
  tiles: Tile[];
  colour?: number;
  /** What a thread needs for one tile, where that is much. */
  bytes?: number;
}

export interface Plan<Recipe> {
  passes: Pass<Recipe>[];
  /** What lies beyond them stays as it is. */
  borders: Border[];
  /** How much of the result each place takes, where that is not all of it. The rest is the input. */
  mix?: NodeMap;
  /** The noise's sigma, in the units of the `noise` option. */
  noise: number;
  linear: boolean;
  prior: "learned" | "classic";
  /** Its values mean something, so none may be clipped. */
  isMeasurement: boolean;
  camera?: { gain: number; offset: number };
}

export interface TileJob<Recipe> {
  recipe: Recipe;
  choices: Choices;
  tile: Tile;
  /** The planes of what the tile covers. */
  source: RawImage[];
  colour?: number;
  /** The part to return, within the tile's `kept`. */
  keep: Box;
  /** Return floats, whatever the source's depth. */
  isUnrounded?: boolean;
}

export interface TileResult extends Run {
  /** The colours that were solved, with no alpha, in the source's units. */
  planes: RawImage[];
}
