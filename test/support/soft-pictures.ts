import { parseModel } from "../../src/engine/psf/spec.js";
import { encodePicture } from "../../src/io/index.js";
import { blurImage } from "../../src/simulate/blur-image.js";
import { drawScene } from "../../src/simulate/scene.js";

export const SOFT_PSF = "gaussian:1.5";
const SOFT_NOISE = 0.004;
/** All that is known of such a scene, for tests in which finding it is not the point. */
export const SOFT_OPTIONS = { psf: SOFT_PSF, noise: SOFT_NOISE, linear: false };
export const SOFT_FLAGS = ["--psf", SOFT_PSF, "--noise", String(SOFT_NOISE), "--no-linear"];

/** A grey scene, and the same under `psf` with a little noise. */
export function softScene({ size = 48, seed = 1, psf = SOFT_PSF } = {}) {
  const sharp = drawScene(size, size, { channels: 1, seed });
  return { sharp, soft: blurImage(sharp, parseModel(psf).psf, { noise: SOFT_NOISE, seed }) };
}

/** The bytes of a file that holds such a blurred scene. */
export async function softFile({ format = "png", ...scene } = {}) {
  return (await encodePicture(format, [softScene(scene).soft])).data;
}

/** `{ "in/0.png": bytes, … }`: as many different blurred scenes. */
export async function softFiles(count, size = 48) {
  const files = {};
  for (let seed = 0; seed < count; seed++) files[`in/${seed}.png`] = await softFile({ size, seed });
  return files;
}
