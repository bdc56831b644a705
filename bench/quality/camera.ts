import type { RawImage } from "../../src/engine/image.js";
import type { Blur } from "../../src/engine/psf/psf.js";
import { parseModel } from "../../src/engine/psf/spec.js";
import { restore } from "../../src/index.js";
import { drawShake, photograph } from "../../src/simulate/camera.js";
import { slantedBlur } from "../../src/simulate/fields.js";
import { mean, table } from "../measure.js";
import { jpegOf } from "../shot.js";
import { alignedPsnr } from "./aligned.js";

/** `share` runs from 0 to 1 over the pictures, and sets the blur's size. */
const SHOTS: Record<
  string,
  { blurOf: (picture: RawImage, share: number, seed: number) => Blur; isNight?: boolean }
> = {
  "defocus, radius 1.5 to 2.5": { blurOf: (_, share) => parseModel(`disk:${1.5 + share}`) },
  "defocus, radius 3 to 7": { blurOf: (_, share) => parseModel(`disk:${3 + 4 * share}`) },
  "shake of 10 to 30 pixels": { blurOf: (size, share, seed) => drawShake(size, 10 + 20 * share, 0, seed) },
  "the same by night": {
    blurOf: (size, share, seed) => drawShake(size, 10 + 20 * share, 0, seed),
    isNight: true,
  },
  "shake with a roll of 10 pixels": {
    blurOf: (size, share, seed) => drawShake(size, 6 + 14 * share, 10, seed),
  },
  "focus that slants, radius 1.5 to 6": { blurOf: (size, share) => slantedBlur(size, 1.5, 6, 300 * share) },
};

/** Simulated camera JPEGs, with the true blur and with no flags. */
export async function measureCameraShots(pictures: RawImage[]): Promise<void> {
  const printRow = table(`${pictures.length} pictures through a camera: gain in dB`, [
    "shot",
    "true blur",
    "no flags",
    "its least",
    "left alone",
  ]);
  for (const [name, { blurOf, isNight }] of Object.entries(SHOTS)) {
    const [given, found]: number[][] = [[], []];
    let leftAlone = 0;
    for (const [seed, sharp] of pictures.entries()) {
      const blur = blurOf(sharp, (seed + 0.5) / pictures.length, seed);
      const { blurred, truth } = photograph(sharp, blur, { isNight, seed });
      const { file, image: input } = await jpegOf(blurred);
      const [told, blind] = await Promise.all([restore(file, { psf: blur }), restore(file)]);
      const before = alignedPsnr(input, truth);
      given.push(alignedPsnr(told.image, truth) - before);
      found.push(alignedPsnr(blind.image, truth) - before);
      if (blind.status === "unchanged") leftAlone++;
    }
    printRow([
      name,
      ...[mean(given), mean(found), Math.min(...found)].map((gain) => gain.toFixed(1)),
      leftAlone,
    ]);
  }
}
