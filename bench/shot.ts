import { cropImage, type RawImage } from "../src/engine/image.js";
import type { Psf } from "../src/engine/psf/psf.js";
import { blurImage } from "../src/simulate/blur-image.js";

export interface Shot {
  truth: RawImage;
  blurred: RawImage;
}

/** Blurs a picture and crops its rim, so that light from outside the frame reaches its edge, as in a camera. */
export function shoot(sharp: RawImage, psf: Psf, noise: number): Shot {
  const [left, top] = [psf.width >> 1, psf.height >> 1];
  const frame = { left, top, width: sharp.width - 2 * left, height: sharp.height - 2 * top };
  return { truth: cropImage(sharp, frame), blurred: cropImage(blurImage(sharp, psf, { noise }), frame) };
}

/** The middle of a picture, at most `width` by `height`. */
export function middleOf(image: RawImage, width: number, height = width): RawImage {
  const size = { width: Math.min(width, image.width), height: Math.min(height, image.height) };
  return cropImage(image, {
    ...size,
    left: (image.width - size.width) >> 1,
    top: (image.height - size.height) >> 1,
  });
}
