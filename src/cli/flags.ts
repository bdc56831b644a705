import type { Command, Option } from "commander";
import { RestoreError } from "../checks/errors.js";
import { OPTION_RULES } from "../engine/pipeline/check-options.js";
import { checkJobOptions, FILE_RULES } from "../jobs/options.js";
import { commander } from "./commander.js";
import {
  collectRegions,
  FORMAT_NAMES,
  numberParser,
  parseAmount,
  parseCrop,
  parseDepth,
  parseFormat,
  parseNoise,
  parsePath,
  parsePsf,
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

/** The groups of the help, in their order. */
const EVERYDAY = "Everyday:";
const FILES = "Files:";
const PICTURE = "The picture:";
const SCIENCE = "Stacks and measurements:";
const SOLVER = "The solver:";

/** It is given once for each of the `regions`. */
function regionOption(): Option {
  const option = new commander.Option("--region <x,y,w,h>", "find and undo the blur in this part only");
  return Object.assign(option.argParser(collectRegions), { attributeName: () => "regions" });
}

/** The flags of a job. `local` adds those that only a run on this machine has. */
export function addJobFlags(command: Command, { local }: { local: boolean }): Command {
  command
    .optionsGroup(EVERYDAY)
    .option("-o, --output <path>", "a file or a folder (default: NAME.restored.EXT)", parsePath)
    .option("-r, --recursive", "go into sub-folders, and keep the tree")
    .addOption(regionOption())
    .option("--amount <x>", "0 is the input, and 1 the whole result", parseAmount)
    .option("--strength <x>", "more detail above 1, smoother below", numberParser(OPTION_RULES.strength))
    .option("--quality <level>", "fast, balanced (the default) or best", wordParser(OPTION_RULES.quality));
  if (local) {
    command
      .option("--dry-run", "say how blurred each is, and write no picture")
      .option("--report <folder>", "write a before-and-after page", parsePath);
  }
  return command
    .optionsGroup(FILES)
    .option("--skip-sharp", "write nothing for a picture that is left alone")
    .option("--skip-existing", "leave finished outputs alone, to resume a run")
    .option("--overwrite", "replace files that restore did not make, or edited")
    .option("--format <ext>", FORMAT_NAMES, parseFormat)
    .option("--output-quality <n>", "1 to 100, for lossy formats", numberParser(FILE_RULES.outputQuality))
    .option("--depth <bits>", "write 8, 16 or float samples", parseDepth)
    .option("--max-megapixels <n>", "refuse larger pictures", numberParser(FILE_RULES.maxMegapixels))
    .optionsGroup(PICTURE)
    .option("--psf <blur>", "auto (the default), or one of the blurs below", parsePsf)
    .option("--same-blur", "find one blur for all: one lens, or one scanner")
    .option("--mask <file>", "as --region, for the white of this picture", parsePath)
    .option("--crop <x,y,w,h>", "restore and write this part only, as a trial", parseCrop)
    .option("--noise <level>", "auto (the default), poisson, or sigma as in 1%", parseNoise)
    .option("--linear", "the blur was one of light (default: find out)")
    .option("--no-linear", "the blur was one of the stored values")
    .option("--save-psf <file>", "save the blur as .txt, .csv, .png or .tif", parsePath)
    .optionsGroup(SCIENCE)
    .option("--voxel <xy,z>", "the voxel size in nanometres", parseVoxel)
    .option("--gain <g>", "a calibrated camera's counts to a photon", numberParser(OPTION_RULES.gain))
    .option("--offset <b>", "its counts in the dark", numberParser(OPTION_RULES.offset))
    .optionsGroup(SOLVER)
    .option(
      "--prior <kind>",
      "auto (the default), learned, or classic: no network",
      wordParser(OPTION_RULES.prior),
    )
    .option("--method <name>", "apg (accelerated, the default) or pg", wordParser(OPTION_RULES.method))
    .option("--iterations <n>", "run exactly this many steps", numberParser(OPTION_RULES.iterations))
    .option("--trace <file>", "save f and the potential at each step as CSV", parsePath);
}

export function addRunFlags(command: Command): Command {
  return command
    .optionsGroup("Options:")
    .option("--threads <n>", "threads to solve on (default: one a core)", numberParser(OPTION_RULES.threads))
    .option("--json", "print a line of JSON for each file on stdout")
    .option("-q, --quiet", "print errors only");
}

/** Whatever is wrong with a flag's value is wrong usage, a PSF past the limits too. */
export function checkFlags(...flags: Parameters<typeof checkJobOptions>): ReturnType<typeof checkJobOptions> {
  return checkJobOptions(...flags).catch((error) => {
    throw error instanceof RestoreError ? new RestoreError("INVALID_OPTION", error.message) : error;
  });
}

export const PSF_HELP = `
Blurs for --psf, in pixels and degrees anticlockwise:
  gaussian, disk, motion, shake   estimate within that family
  defocus                         bring every part into focus
  gaussian:SIGMA[,MINOR,DEGREES]  soft focus
  disk:RADIUS                     defocus
  motion:LENGTH,DEGREES           straight motion
  airy:RADIUS, moffat:FWHM,BETA   a microscope, a telescope
  stars                           from the picture's own stars
  widefield:NA,NANOMETRES,INDEX   a stack in 3-D; likewise confocal:
  widefield, confocal             the same, with the file's own optics
  FILE                            a picture, a stack, a matrix or a saved PSF`;
