import sharp from "sharp";
import { cropImage, type RawImage } from "../src/engine/image.js";
import type { Psf } from "../src/engine/psf/psf.js";
import { readPicture } from "../src/io/index.js";
import { blurImage } from "../src/simulate/blur-image.js";

export interface Shot {
  truth: RawImage;
  blurred: RawImage;
}

/** Blurs a picture and crops its rim, so that light from outside the frame reaches its edge, as in a camera. */
export function shoot(picture: RawImage, psf: Psf, noise: number): Shot {
  const [left, top] = [psf.width >> 1, psf.height >> 1];
  const frame = { left, top, width: picture.width - 2 * left, height: picture.height - 2 * top };
  return { truth: cropImage(picture, frame), blurred: cropImage(blurImage(picture, psf, { noise }), frame) };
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

/** An 8-bit picture as a camera's JPEG, and that decoded again. */
export async function jpegOf({ data, ...raw }: RawImage): Promise<{ file: Uint8Array; image: RawImage }> {
  const file = await sharp(data, { raw })
    .toColourspace(raw.channels === 1 ? "b-w" : "srgb")
    .jpeg({ quality: 90 })
    .toBuffer();
  return { file, image: (await readPicture(file)).pages[0] };
}
