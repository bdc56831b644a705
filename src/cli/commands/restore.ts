import type { Command } from "commander";
import { addFileFlags, addPictureFlags, addRunFlags, PSF_HELP } from "../flags.js";
import { restoreInputs } from "../restore-inputs.js";
import { collectPaths, parsePath } from "../values.js";

const EXAMPLES = `
Examples:
  restore photo.jpg                          write photo.restored.jpg
  restore photo.jpg -o sharp.png --strength 1.5
  restore sign.jpg --psf disk:12 --crop 800,600,400,300
  restore cells.tif -o out.tif --psf bead.tif --noise poisson
  restore scans/ -o sharp/ --recursive --skip-existing --report report/

Exit status: 0 done, 1 a file failed, 2 wrong usage.`;

export function addRestoreCommand(program: Command): void {
  program
    .description("Deblurs pictures. With no flags it finds the blur and the noise by itself.")
    .usage("<input...> [-o PATH] [options]")
    .argument("<input...>", "pictures or folders", collectPaths);
  addFileFlags(program).option("--report <folder>", "write a before-and-after page", parsePath);
  addRunFlags(addPictureFlags(program))
    .addHelpText("after", `${PSF_HELP}\n${EXAMPLES}`)
    .action(restoreInputs);
}
