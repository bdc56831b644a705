import type { Command } from "commander";
import { RestoreError } from "../engine/errors.js";
import { checkOptions, OPTION_RULES } from "../engine/pipeline/check-options.js";
import type { RestoreOptions } from "../engine/pipeline/options.js";
import {
  numberParser,
  parseCrop,
  parseDepth,
  parseFormat,
  parseNoise,
  parsePath,
  parseVoxel,
  wordParser,
} from "./values.js";

export interface FileFlags {
  output?: string;
  recursive?: boolean;
  format?: string;
  skipExisting?: boolean;
  savePsf?: string;
  trace?: string;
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
    .option("--same-blur", "find one blur for all the inputs: frames, a burst, a scanner's pages")
    .option(
      "--noise <level>",
      "auto (the default), poisson, or sigma as a fraction of full scale",
      parseNoise,
    )
    .option("--quality <level>", "fast, balanced (the default) or best", wordParser(OPTION_RULES.quality))
    .option("--strength <x>", "more detail above 1, smoother below", numberParser(OPTION_RULES.strength))
    .option(
      "--prior <kind>",
      "auto (the default), learned, or classic: no network",
      wordParser(OPTION_RULES.prior),
    )
    .option("--linear", "the blur was one of light (default: decide from the picture)")
    .option("--no-linear", "the blur was one of the stored values")
    .option("--crop <x,y,w,h>", "restore this region only, for a quick trial", parseCrop)
    .option("--voxel <xy,z>", "a stack's voxel size in nanometres, where the file does not say", parseVoxel)
    .option("--depth <bits>", "write 8, 16 or float samples (default: as the input)", parseDepth)
    .option("--method <name>", "apg (accelerated, the default) or pg", wordParser(OPTION_RULES.method))
    .option("--iterations <n>", "run exactly this many solver steps", numberParser(OPTION_RULES.iterations));
}

export function addFileFlags(command: Command): Command {
  return command
    .optionsGroup("Files:")
    .option(
      "-o, --output <path>",
      "a file or a folder (default: NAME.restored.EXT beside each input)",
      parsePath,
    )
    .option("-r, --recursive", "go into sub-folders, and keep the tree")
    .option("--format <ext>", "write png, jpg, tif, webp, avif or fits (default: as the input)", parseFormat)
    .option("--skip-existing", "leave finished outputs alone, to resume a run")
    .option(
      "--save-psf <file>",
      "save the blur as .txt, .csv, .png or .tif; {name} is the picture's name",
      parsePath,
    )
    .option("--trace <file>", "save f and the potential at each step as CSV; {name} as above", parsePath);
}

export function addRunFlags(command: Command): Command {
  return command
    .optionsGroup("Options:")
    .option("--threads <n>", "threads to solve on (default: one a core)", numberParser(OPTION_RULES.threads))
    .option("--json", "print a line of JSON for each file on stdout")
    .option("-q, --quiet", "print errors only");
}

/** Whatever is wrong with a flag's value is wrong usage, a PSF past the limits too. */
export function checkFlags(options: RestoreOptions): ReturnType<typeof checkOptions> {
  return checkOptions(options).catch((error) => {
    throw error instanceof RestoreError ? new RestoreError("INVALID_OPTION", error.message) : error;
  });
}

export const PSF_HELP = `
Blurs for --psf, in pixels and degrees anticlockwise:
  gaussian, disk, motion, shake    estimate within that family
  defocus                          a radius for each place: brings everything into focus
  gaussian:SIGMA[,MINOR,DEGREES]   soft focus
  disk:RADIUS                      defocus
  motion:LENGTH,DEGREES            straight motion
  airy:RADIUS, moffat:FWHM,BETA    a microscope, a telescope
  stars                            from the picture's own stars
  widefield:NA,WAVELENGTH,INDEX    a stack in 3-D; likewise confocal:. Nanometres, as 460/520 for two channels
  FILE                             a measured PSF: a picture, a stack, a text matrix or a saved field`;
