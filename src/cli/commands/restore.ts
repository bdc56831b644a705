import type { Command } from "commander";
import { addJobFlags, addRunFlags, PSF_HELP } from "../flags.js";
import { restoreInputs } from "../restore-inputs.js";
import { collectPaths } from "../values.js";

const DESCRIPTION = `Deblurs pictures. With no flags it finds the blur and the noise by itself.

Examples:
  restore photo.jpg                        write photo.restored.jpg
  restore photo.jpg -o sharp.png --strength 1.5
  restore card/ --dry-run                  say which are blurred, and how much
  restore card/ -o sharp/ --skip-sharp     write only those
  restore scans/ -o sharp/ -r --report report/`;

export function addRestoreCommand(program: Command): void {
  program
    .description(DESCRIPTION)
    .usage("<pictures or folders...> [-o PATH] [options]")
    .argument("<input...>", "", collectPaths);
  addRunFlags(addJobFlags(program, { local: true }))
    .addHelpText("after", `${PSF_HELP}\n\nExit status: 0 done, 1 a file failed, 2 wrong usage.`)
    .action(restoreInputs);
}
