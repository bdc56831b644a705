import type { RawImage } from "../image.js";
import type { Psf } from "../psf/psf.js";
import type { Border } from "./borders.js";
import { findBorders } from "./find-borders.js";
import { GreyPicture } from "./grey-picture.js";
import { type Levels, measureLevels, photographicLevels } from "./levels.js";
import { type Luminance, luminanceOf } from "./luminance.js";
import { findNoise } from "./noise/find-noise.js";
import { type Block, surveyOf } from "./survey.js";
import type { TransferCurve } from "./transfer-curve.js";

/** The one analysis of a picture, which the search and the plan share. Each part is worked out when it is first read. */
export interface Subject {
  readonly image: RawImage;
  readonly borders: Border[];
  readonly curve?: TransferCurve;
  /** Of the stored values, and of light. */
  readonly luminance: Luminance;
  readonly light: Luminance;
  /** Only for a picture of at least `SMALLEST_SIDE` each way. */
  readonly survey: Block[];
  levels(isLight: boolean): Levels;
  /** The levels that the networks take. */
  photographicLevels(isLight: boolean): Levels;
  grey(isLight: boolean): GreyPicture;
  hasWhiteNoise(psf: Psf): boolean;
}

/** Remembers the value for the stored values, and that for light. */
function once<Value>(make: (isLight: boolean) => Value): (isLight: boolean) => Value {
  const made: Value[] = [];
  return (isLight) => (made[Number(isLight)] ??= make(isLight));
}

export function subjectOf(image: RawImage, borders = findBorders(image), curve?: TransferCurve): Subject {
  const luminance = once((isLight) => luminanceOf(image, borders, isLight, curve));
  const levels = once((isLight) => measureLevels(image, isLight, curve));
  const photographic = (isLight: boolean) => photographicLevels(levels(isLight));
  let survey: Block[] | undefined;
  return {
    image,
    borders,
    curve,
    get luminance() {
      return luminance(false);
    },
    get light() {
      return luminance(true);
    },
    get survey() {
      survey ??= surveyOf(luminance(false));
      return survey;
    },
    levels,
    photographicLevels: photographic,
    grey: once((isLight) => new GreyPicture({ image, borders, levels: photographic(isLight) })),
    hasWhiteNoise: (psf) =>
      findNoise({ image, borders, levels: levels(false) }, { size: image, reduction: 1, psf }, "auto")
        .isWhite,
  };
}
