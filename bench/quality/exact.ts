import { psnr, ssim } from "../../src/compare/metrics.js";
import type { RawImage } from "../../src/engine/image.js";
import { restore } from "../../src/index.js";
import { mean, table } from "../measure.js";
import { shoot } from "../shot.js";
import { BLURS } from "./blurs.js";

const NOISES = [0.002, 0.01, 0.03];
const QUALITIES = ["fast", "balanced", "best"] as const;

/** One exact PSF on the stored values, and white noise. */
export async function measureExactBlurs(pictures: RawImage[]): Promise<void> {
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
}
