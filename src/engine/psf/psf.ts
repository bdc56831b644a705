import type { Volume, Voxel } from "../volume/volume.js";

/** A point spread function: non-negative, summing to 1, centred on element (height >> 1, width >> 1). */
export interface Psf {
  width: number;
  height: number;
  data: Float64Array;
}

/** A PSF of any scale, row by row from the top. */
export interface PsfMatrix {
  width: number;
  height: number;
  /** For a stack: this many planes follow each other. */
  depth?: number;
  data: ArrayLike<number>;
}

/** A blur that varies across the frame: at each place, a blend of some PSFs. */
export interface PsfField {
  /** The nodes lie evenly from corner to corner, at least two each way. Between them the shares are bilinear. */
  columns: number;
  rows: number;
  psfs: Psf[];
  /** For each PSF, its share at each node, row by row. A node's shares sum to 1. */
  shares: Float32Array[];
}

/** The kinds of blur that can be estimated from a picture. */
export type BlurFamily = "gaussian" | "disk" | "motion" | "shake" | "defocus";

export interface Blur {
  /** In `--psf` syntax where a model applies ("disk:4.2"); else the file's name, or "shake" and its size. */
  description: string;
  /** For a stack, the PSF in three dimensions. `psf` is then its focal plane. */
  volume?: Volume & { voxel?: Partial<Voxel> };
  /** For a field, the PSF at the centre. */
  psf: Psf;
  field?: PsfField;
  /** For a star field in colour: those of red, green and blue. The rest is then that of their sum. */
  colours?: Blur[];
}

/** Sums this close to 1 are rounding: leaving them alone lets a saved PSF load bit for bit. */
const NORMALISED_TOLERANCE = 1e-11;

/** Scales `data` in place to sum 1. */
export function normalisedPsf(width: number, height: number, data: Float64Array): Psf {
  let sum = 0;
  for (let at = 0; at < data.length; at++) sum += data[at];
  if (Math.abs(sum - 1) > NORMALISED_TOLERANCE) for (let at = 0; at < data.length; at++) data[at] /= sum;
  return { width, height, data };
}
