import type { Command } from "commander";
import { checkFlags } from "../flags.js";
import { say } from "../terminal.js";
import { parsePath, parseSigma, parseWholeNumber } from "../values.js";

interface BlurFlags {
  output: string;
  psf: string;
  noise?: number;
  seed?: number;
  quiet?: boolean;
}

const EXAMPLES = `
Examples:
  restore blur sharp.png -o soft.png --psf gaussian:2
  restore blur sharp.png -o shaken.png --psf motion:15,30 --noise 0.01 --seed 7`;

export function addBlurCommand(program: Command): void {
  program
    .command("blur")
    .description("blur a picture and add noise, to make a test picture")
    .argument("<input>", "a sharp picture", parsePath)
    .requiredOption("-o, --output <file>", "the picture to write", parsePath)
    .requiredOption("--psf <blur>", "a model with its numbers, or a file: see restore --help")
    .option("--noise <sigma>", "Gaussian noise, as a fraction of full scale (default: none)", parseSigma)
    .option("--seed <n>", "the same seed gives the same noise (default: 1)", parseWholeNumber)
    .option("-q, --quiet", "print errors only")
    .addHelpText("after", EXAMPLES)
    .action(async (input: string, flags: BlurFlags) => {
      const { blurFile } = await import("../../jobs/blur-file.js");
      const { psf, noise } = flags;
      const checked = await checkFlags({ psf, noise });
      const { output, description, notices } = await blurFile(input, flags, { ...checked.settings, noise });
      if (flags.quiet) return;
      say(`${input} → ${output}: blurred by ${description}`);
      for (const notice of [...checked.notices, ...notices]) say(`  ${notice}`);
    });
}
