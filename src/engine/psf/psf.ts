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
  data: ArrayLike<number>;
}

/** The kinds of blur that can be estimated from a picture. */
export type BlurFamily = "gaussian" | "disk" | "motion" | "shake";

export interface Blur {
  /** In `--psf` syntax where a model applies ("disk:4.2"); else the file's name, or "shake" and its size. */
  description: string;
  psf: Psf;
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
