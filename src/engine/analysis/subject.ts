import { findNoise } from "../estimate/find-noise.js";
import type { RawImage } from "../image.js";
import type { Psf } from "../psf/psf.js";
import type { Border } from "./borders.js";
import { GreyPicture } from "./grey-picture.js";
import { measureLevels, photographicLevels } from "./levels.js";
import { type Luminance, luminanceOf } from "./luminance.js";
import { type Block, surveyOf } from "./survey.js";

/** A picture, in the forms that estimation reads it in. */
export interface Subject {
  image: RawImage;
  /** Of the stored values, and of light. */
  luminance: Luminance;
  light: Luminance;
  survey: Block[];
  grey(isLight: boolean): GreyPicture;
  hasWhiteNoise(psf: Psf): boolean;
}

/** The picture is at least `SMALLEST_SIDE` each way. */
export function subjectOf(image: RawImage, borders: Border[]): Subject {
  const luminance = luminanceOf(image, borders);
  const greys = new Map<boolean, GreyPicture>();
  return {
    image,
    luminance,
    light: luminanceOf(image, borders, true),
    survey: surveyOf(luminance),
    hasWhiteNoise: (psf) =>
      findNoise(
        { image, borders, levels: measureLevels(image, false) },
        { size: image, reduction: 1, psf },
        "auto",
      ).isWhite,
    grey(isLight) {
      const grey =
        greys.get(isLight) ?? new GreyPicture({ image, borders, levels: photographicLevels(image, isLight) });
      greys.set(isLight, grey);
      return grey;
    },
  };
}
