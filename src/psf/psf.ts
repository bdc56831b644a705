/** A point spread function: non-negative, summing to 1, centred on element (height >> 1, width >> 1). */
export interface Psf {
  width: number;
  height: number;
  data: Float64Array;
}

/** The kinds of blur that can be estimated from a picture. */
export type BlurFamily = "gaussian" | "disk" | "motion" | "shake";

export interface Blur {
  /** In `--psf` syntax where a model applies ("disk:4.2"); else the file's name, or "shake" and its size. */
  description: string;
  psf: Psf;
}
