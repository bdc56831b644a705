// Blurs a folder of sharp pictures and scores their restorations: `npm run bench:quality -- DIR`, after `npm run build`.
import "../src/library/host.js";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { psnr, ssim } from "../src/compare/metrics.js";
import type { RawImage } from "../src/engine/image.js";
import { restore } from "../src/index.js";
import { isPicturePath } from "../src/io/formats.js";
import { readPicture } from "../src/io/index.js";
import { mean, table } from "./measure.js";
import { BLURS } from "./quality/blurs.js";
import { measureParts } from "./quality/parts.js";
import { middleOf, shoot } from "./shot.js";

const NOISES = [0.002, 0.01, 0.03];
const QUALITIES = ["fast", "balanced", "best"] as const;
/** A smaller picture is mostly rim once it is blurred. */
const LEAST_SIDE = 64;

const command = new Command("npm run bench:quality --")
  .argument("<folder>", "sharp pictures")
  .option("--side <pixels>", "the most that is taken of each picture's middle", Number, 384)
  .option("--parts", "also measure what the start, the solver and the prior each add")
  .parse();
const [folder] = command.args;
const { side, parts } = command.opts<{ side: number; parts?: boolean }>();

async function readFolder(): Promise<RawImage[]> {
  if (!(Number.isInteger(side) && side >= LEAST_SIDE))
    throw new Error(`--side must be ${LEAST_SIDE} or more`);
  const found: RawImage[] = [];
  for (const name of readdirSync(folder).filter(isPicturePath).sort()) {
    const [page] = (await readPicture(join(folder, name))).pages;
    if (Math.min(page.width, page.height) >= LEAST_SIDE) found.push(middleOf(page, side));
    else console.error(`${name} is left out: it is under ${LEAST_SIDE} pixels on a side`);
  }
  if (found.length === 0) throw new Error(`${folder} holds no pictures to measure`);
  return found;
}

const pictures = await readFolder().catch((error) => command.error(`error: ${error.message}`));
const printRow = table(`${pictures.length} pictures, the PSF given: PSNR in dB / SSIM`, [
  "blur",
  "noise",
  "input",
  ...QUALITIES,
]);
for (const [name, psf] of BLURS) {
  for (const noise of NOISES) {
    const shots = pictures.map((sharp) => shoot(sharp, psf, noise));
    const columns = [shots.map(({ blurred }) => blurred)];
    for (const quality of QUALITIES) {
      const results = await Promise.all(shots.map(({ blurred }) => restore(blurred, { psf, quality })));
      columns.push(results.map(({ image }) => image));
    }
    const cells = columns.map((images) => {
      const [decibels, similarity] = [psnr, ssim].map((score) =>
        mean(images.map((image, i) => score(shots[i].truth, image))),
      );
      return `${decibels.toFixed(2)} / ${similarity.toFixed(3)}`;
    });
    printRow([name, noise, ...cells]);
  }
}
if (parts) measureParts(pictures);
