// Blurs a folder of sharp pictures and scores their restorations: `npm run bench:quality -- DIR`, after `npm run build`.
import "../src/threads/host.js";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import type { RawImage } from "../src/engine/image.js";
import { isPicturePath } from "../src/io/formats.js";
import { readPicture } from "../src/io/index.js";
import { measureCameraShots } from "./quality/camera.js";
import { measureExactBlurs } from "./quality/exact.js";
import { measurePairs } from "./quality/pairs.js";
import { measureParts } from "./quality/parts.js";
import { middleOf } from "./shot.js";

/** A smaller picture is mostly rim once it is blurred. */
const LEAST_SIDE = 64;

const command = new Command("npm run bench:quality --")
  .argument("<folder>", "sharp pictures")
  .option("--side <pixels>", "the most that is taken of each picture's middle", Number, 384)
  .option("--parts", "also measure what the start, the solver and the prior each add")
  .option("--camera", "measure simulated camera shots, and not exact blurs")
  .option("--pairs", "the folder holds real pairs: blurred/NAME or blurred/NAME_ANY, and sharp/NAME")
  .option("--psf <blur>", "with --pairs: what to give as --psf")
  .parse();
const [folder] = command.args;
const { side, parts, camera, pairs, psf } = command.opts<{
  side: number;
  parts?: boolean;
  camera?: boolean;
  pairs?: boolean;
  psf?: string;
}>();

async function readFolder(): Promise<RawImage[]> {
  if (!(Number.isInteger(side) && side >= LEAST_SIDE))
    throw new Error(`--side must be ${LEAST_SIDE} or more`);
  const found: RawImage[] = [];
  for (const name of readdirSync(folder).filter(isPicturePath).sort()) {
    const [page] = (await readPicture(join(folder, name))).pages;
    if (Math.min(page.width, page.height) >= LEAST_SIDE) found.push(middleOf(page, camera ? Infinity : side));
    else console.error(`${name} is left out: it is under ${LEAST_SIDE} pixels on a side`);
  }
  if (found.length === 0) throw new Error(`${folder} holds no pictures to measure`);
  return found;
}

async function measure(): Promise<void> {
  if (pairs) return measurePairs(folder, psf);
  const pictures = await readFolder();
  await (camera ? measureCameraShots : measureExactBlurs)(pictures);
  if (parts) measureParts(pictures);
}

await measure().catch((error) => command.error(`error: ${error.message}`));
