import type { Command } from "commander";
import { OPTION_RULES } from "../pipeline/check-options.js";
import type { RestoreOptions } from "../pipeline/options.js";
import { numberParser, parseCrop, parseFormat, parseNoise, wordParser } from "./values.js";

/** The flags that decide the pixels. */
export type PictureFlags = { psf?: string } & Pick<
  RestoreOptions,
  "noise" | "quality" | "strength" | "linear" | "crop" | "method" | "iterations"
>;

export interface FolderFlags {
  output?: string;
  recursive?: boolean;
  format?: string;
  skipExisting?: boolean;
}

export interface RunFlags {
  threads?: number;
  json?: boolean;
  quiet?: boolean;
}

export function addPictureFlags(command: Command): Command {
  return command
    .optionsGroup("The picture:")
    .option("--psf <blur>", "auto (the default), a family, a model or a file: see below")
    .option(
      "--noise <level>",
      "auto (the default), poisson, or sigma as a fraction of full scale",
      parseNoise,
    )
    .option("--quality <level>", "fast, balanced (the default) or best", wordParser(OPTION_RULES.quality))
    .option("--strength <x>", "more detail above 1, smoother below", numberParser(OPTION_RULES.strength))
    .option("--linear", "deblur in linear light, not in the stored values")
    .option("--crop <x,y,w,h>", "restore this region only, for a quick trial", parseCrop)
    .option("--method <name>", "apg (accelerated, the default) or pg", wordParser(OPTION_RULES.method))
    .option("--iterations <n>", "run exactly this many solver steps", numberParser(OPTION_RULES.iterations));
}

export function pictureOptions(flags: PictureFlags): PictureFlags {
  const { psf, noise, quality, strength, linear, crop, method, iterations } = flags;
  return { psf, noise, quality, strength, linear, crop, method, iterations };
}

export function addFolderFlags(command: Command): Command {
  return command
    .option("-r, --recursive", "go into sub-folders, and keep the tree")
    .option("--format <ext>", "write png, jpg, tif, webp or avif (default: as the input)", parseFormat)
    .option("--skip-existing", "leave finished outputs alone, to resume a run");
}

export function addRunFlags(command: Command): Command {
  return command
    .optionsGroup("Options:")
    .option("--threads <n>", "threads to solve on (default: one a core)", numberParser(OPTION_RULES.threads))
    .option("--json", "print a line of JSON for each file on stdout")
    .option("-q, --quiet", "print errors only");
}

export const PSF_HELP = `
Blurs for --psf, in pixels and degrees anticlockwise:
  gaussian, disk, motion, shake    estimate within that family
  gaussian:SIGMA[,MINOR,DEGREES]   soft focus
  disk:RADIUS                      defocus
  motion:LENGTH,DEGREES            straight motion
  airy:RADIUS, moffat:FWHM,BETA    a microscope, a telescope
  FILE                             a measured PSF: a picture or a text matrix`;
