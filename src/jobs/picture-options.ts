import type { RestoreOptions } from "../engine/pipeline/options.js";

/** The options that decide the pixels, in the form that flags and queued jobs share. */
export type PictureOptions = { psf?: string } & Pick<
  RestoreOptions,
  | "sameBlur"
  | "noise"
  | "quality"
  | "strength"
  | "prior"
  | "linear"
  | "crop"
  | "voxel"
  | "depth"
  | "method"
  | "iterations"
>;

export function pictureOptions(from: PictureOptions): PictureOptions {
  const { psf, sameBlur, noise, quality, strength, prior, linear, crop, voxel, depth, method, iterations } =
    from;
  return { psf, sameBlur, noise, quality, strength, prior, linear, crop, voxel, depth, method, iterations };
}
