// Draws the samples in images/, and the before and after: `npm run images`, after `npm run build`.
import "../../src/threads/host.js";
import { execFileSync } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { psnr } from "../../src/compare/metrics.js";
import type { RawImage } from "../../src/engine/image.js";
import { parseModel } from "../../src/engine/psf/spec.js";
import { readPicture, writePicture } from "../../src/io/index.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { drawShake, photograph } from "../../src/simulate/camera.js";
import { blankCanvas, paste } from "./canvas.js";
import { write } from "./lettering.js";
import { drawChart, drawGarden, drawText, INK } from "./subjects.js";

/** `truth` is what a perfect result would be. */
type Shot = { blurred: RawImage; truth: RawImage };

/** In pixels. */
const SHAKE = { extent: 19, seed: 2 };

const shaken = (sharp: RawImage): Shot => photograph(sharp, drawShake(sharp, SHAKE.extent, 0, SHAKE.seed));
const under = (model: string, truth: RawImage): Shot => ({
  truth,
  blurred: blurImage(truth, parseModel(model).psf, { noise: NOISE }),
});

const SAMPLES: Record<string, () => Shot> = {
  "blurred.png": () => shaken(drawGarden()),
  "text.png": () => under("motion:13,20", drawText()),
  "chart.png": () => under("gaussian:2", drawChart()),
};
/** About one level in 255. */
const NOISE = 0.004;
const GAP = 12;
const CAPTION_HEIGHT = 32;

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

/** What the built command makes of a file with no flags. */
async function restored(path: string): Promise<RawImage> {
  const folder = await mkdtemp(join(tmpdir(), "restore-images-"));
  try {
    const output = join(folder, "out.png");
    execFileSync(process.execPath, [here("../../dist/cli/main.cjs"), path, "-o", output], {
      stdio: "inherit",
    });
    return (await readPicture(output)).pages[0];
  } finally {
    await rm(folder, { recursive: true });
  }
}

function sideBySide(before: RawImage, after: RawImage): RawImage {
  const sheet = blankCanvas(2 * before.width + GAP, before.height + CAPTION_HEIGHT, [255, 255, 255]);
  Object.entries({ before, after }).forEach(([caption, picture], index) => {
    const left = index * (before.width + GAP);
    write(sheet, caption, [left + 4, 9], 14, INK);
    paste(sheet, picture, [left, CAPTION_HEIGHT]);
  });
  return sheet;
}

for (const [index, [name, shoot]] of Object.entries(SAMPLES).entries()) {
  const { blurred: before, truth } = shoot();
  await writePicture(here(`../../images/${name}`), [before]);
  const after = await restored(here(`../../images/${name}`));
  console.log(`${name}: ${psnr(truth, before).toFixed(1)} dB, restored ${psnr(truth, after).toFixed(1)} dB`);
  if (index === 0)
    await writePicture(here("../../docs/artwork/before-after.png"), [sideBySide(before, after)]);
}
