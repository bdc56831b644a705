import type { Command } from "commander";
import { RestoreError } from "../../checks/errors.js";
import type { BlurRequest } from "../../jobs/blur-file.js";
import { checkFlags } from "../flags.js";
import { say } from "../terminal.js";
import { parsePath, parsePsf, parseRoll, parseSigma, parseSlant, parseWholeNumber } from "../values.js";

interface BlurFlags extends BlurRequest {
  noise?: number;
  quiet?: boolean;
}

const EXAMPLES = `
Examples:
  restore blur sharp.png -o soft.png --psf gaussian:2
  restore blur sharp.png -o shaken.png --psf motion:15,30 --noise 0.01 --seed 7
  restore blur sharp.png -o rolled.png --psf motion:15,30 --roll 1.5
  restore blur sharp.png -o slanted.png --psf disk:1 --slant 6,90`;

export function addBlurCommand(program: Command): void {
  program
    .command("blur")
    .description("blur a picture and add noise, to make a test picture")
    .argument("<input>", "a sharp picture", parsePath)
    .requiredOption("-o, --output <file>", "the picture to write", parsePath)
    .requiredOption("--psf <blur>", "a model with its numbers, or a file: see restore --help", parsePsf)
    .option("--roll <degrees>", "the camera also turns by this much as it moves", parseRoll)
    .option("--slant <radius,degrees>", "the disc's radius grows to this, towards that side", parseSlant)
    .option("--save-psf <file>", "save the blur, to restore with it", parsePath)
    .option("--noise <sigma>", "Gaussian noise, as a fraction of full scale (default: none)", parseSigma)
    .option("--seed <n>", "the same seed gives the same noise (default: 1)", parseWholeNumber)
    .option("--overwrite", "replace files that restore did not make, or edited")
    .option("-q, --quiet", "print errors only")
    .addHelpText("after", EXAMPLES)
    .action(async (input: string, flags: BlurFlags) => {
      const { blurFile } = await import("../../jobs/blur-file.js");
      const { psf, noise, roll, slant } = flags;
      if (roll !== undefined && slant)
        throw new RestoreError("INVALID_OPTION", "give --roll or --slant, not both");
      const checked = await checkFlags({ psf, noise });
      const { output, description, notices } = await blurFile(input, flags, { ...checked.settings, noise });
      if (flags.quiet) return;
      say(`${input} → ${output}: blurred by ${description}`);
      for (const notice of [...checked.notices, ...notices]) say(`  ${notice}`);
    });
}
