// Times the kernels, the stages and the whole command: `npm run bench:speed`, after `npm run build`.
import "../src/threads/host.js";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Command } from "commander";
import type { RawImage } from "../src/engine/image.js";
import { gaussianPsf } from "../src/engine/psf/models.js";
import { encodePicture, readPicture } from "../src/io/index.js";
import { drawScene } from "../src/simulate/scene.js";
import { middleOf, shoot } from "./shot.js";
import { timeBrowser } from "./speed/browser.js";
import { timeCameraShots } from "./speed/camera.js";
import { type Files, timeCommands, timeStartUp } from "./speed/commands.js";
import { timeKernels } from "./speed/kernels.js";
import { timeNetwork } from "./speed/network.js";
import { timeServer } from "./speed/server.js";
import { timeStacks } from "./speed/stack.js";
import { timeStages } from "./speed/stages.js";

/** A Gaussian is the one blur that every peer takes. */
const SIGMA = 2;
const PSF = gaussianPsf(SIGMA);
const NOISE = 0.005;
const SMALL_SIDE = 256;
const SMALL_REPEATS = 15;

const command = new Command("npm run bench:speed --")
  .argument("[picture]", "a sharp 8-bit picture; without it a scene is drawn")
  .option("--megapixels <number>", "the size that is drawn, or the most that is taken", Number, 12)
  .option("--no-peers", "leave out scikit-image and G'MIC, which take minutes")
  .option("--only-browser", "time only the page, beside the command")
  .option("--only-stacks", "time only the microscope's stacks")
  .option("--only-server", "time only the manual's server")
  .parse();
const { megapixels, peers, onlyBrowser, onlyStacks, onlyServer } = command.opts<{
  megapixels: number;
  peers: boolean;
  onlyBrowser?: boolean;
  onlyStacks?: boolean;
  onlyServer?: boolean;
}>();

async function sharpPicture(path: string | undefined): Promise<RawImage> {
  if (!(megapixels >= 0.1)) throw new Error("--megapixels must be 0.1 or more");
  if (!path)
    return drawScene(
      Math.round(Math.sqrt(1.5e6 * megapixels)),
      Math.round(Math.sqrt((1e6 * megapixels) / 1.5)),
    );
  const [page] = (await readPicture(path)).pages;
  if (!(page.data instanceof Uint8Array) || page.channels % 2 === 0)
    throw new Error(`${path} must have 8 bits and no alpha`);
  const scale = Math.sqrt((1e6 * megapixels) / (page.width * page.height));
  return middleOf(page, Math.round(scale * page.width), Math.round(scale * page.height));
}

/** Writes the blurred picture, and returns what its restoration should be. */
async function writeShot(sharp: RawImage, { input }: Files): Promise<RawImage> {
  const { truth, blurred } = shoot(sharp, PSF, NOISE);
  writeFileSync(input, (await encodePicture("png", [blurred])).data);
  return truth;
}

async function timePhotograph(folder: string): Promise<void> {
  const sharp = await sharpPicture(command.args[0]).catch((error) =>
    command.error(`error: ${error.message}`),
  );
  const files = {
    input: join(folder, "in.png"),
    psf: join(folder, "psf.txt"),
    output: join(folder, "out.png"),
  };
  const rows = Array.from({ length: PSF.height }, (_, y) =>
    PSF.data.subarray(y * PSF.width, (y + 1) * PSF.width).join(" "),
  );
  writeFileSync(files.psf, rows.join("\n"));
  const truth = await writeShot(sharp, files);
  console.log(
    `${truth.width}×${truth.height}; ${cpus().length} cores of ${cpus()[0]?.model}; Node ${process.versions.node}`,
  );
  await timeBrowser(files.input);
  if (!onlyBrowser) {
    timeKernels();
    await timeNetwork();
    await timeStages("an exact blur", files.input, files.output);
    await timeCommands(files, truth, SIGMA, peers);
    await timeCameraShots(sharp, folder);
    await writeShot(
      drawScene(SMALL_SIDE + PSF.width - 1, SMALL_SIDE + PSF.height - 1, { channels: 1 }),
      files,
    );
    timeStartUp(files, SIGMA, SMALL_REPEATS);
  }
}

// As the command does.
setFlagsFromString("--no-liftoff");
const folder = mkdtempSync(join(tmpdir(), "restore-bench-"));
try {
  // First, since a child's peak memory starts at its parent's.
  if (!onlyBrowser && !onlyStacks) await timeServer();
  if (!onlyStacks && !onlyServer) await timePhotograph(folder);
  if (!onlyBrowser && !onlyServer) await timeStacks(folder, peers);
} finally {
  rmSync(folder, { recursive: true });
}
