import { ALONE, type Crew } from "../crew.js";
import type { RawImage } from "../image.js";
import type { Psf } from "../psf/psf.js";
import type { Border } from "./borders.js";
import { showsCompression } from "./compression.js";
import { findBorders } from "./find-borders.js";
import { GreyPicture } from "./grey-picture.js";
import { type Levels, measureLevels, type Probe, photographicLevels, probeOf } from "./levels.js";
import { type Luminance, luminanceOf } from "./luminance.js";
import { findNoise } from "./noise/find-noise.js";
import { type Block, surveyOf } from "./survey.js";
import type { TransferCurve } from "./transfer-curve.js";

/** The one analysis of a picture, which the search and the plan share. Each part is worked out when it is first read. */
export interface Subject {
  readonly image: RawImage;
  readonly borders: Border[];
  readonly curve?: TransferCurve;
  /** The threads that its tiles are looked at on. */
  readonly crew: Crew;
  /** Of the stored values, and of light. */
  readonly luminance: Luminance;
  readonly light: Luminance;
  /** Only for a picture of at least `SMALLEST_SIDE` each way. */
  readonly survey: Block[];
  /** Whether it shows the marks of a JPEG or its like. */
  readonly isCompressed: boolean;
  levels(isLight: boolean): Levels;
  /** The levels that the networks take. */
  photographicLevels(isLight: boolean): Levels;
  grey(isLight: boolean): GreyPicture;
  hasWhiteNoise(psf: Psf): boolean;
}

/** Remembers the value for the stored values, and that for light. */
export function onceForEachTone<Value>(make: (isLight: boolean) => Value): (isLight: boolean) => Value {
  const made: Value[] = [];
  return (isLight) => (made[Number(isLight)] ??= make(isLight));
}

export function subjectOf(
  image: RawImage,
  borders = findBorders(image),
  curve?: TransferCurve,
  crew = ALONE,
): Subject {
  let probed: Probe | undefined;
  const probe = (): Probe => (probed ??= probeOf(image));
  const luminance = onceForEachTone((isLight) => luminanceOf(image, borders, isLight, curve, probe().pixels));
  const levels = onceForEachTone((isLight) => measureLevels(image, isLight, curve, probe()));
  const photographic = onceForEachTone((isLight) => photographicLevels(levels(isLight)));
  let survey: Block[] | undefined;
  let isCompressed: boolean | undefined;
  return {
    image,
    borders,
    curve,
    crew,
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
    get isCompressed() {
      isCompressed ??= showsCompression(image);
      return isCompressed;
    },
    levels,
    photographicLevels: photographic,
    grey: onceForEachTone((isLight) => new GreyPicture({ image, borders, levels: photographic(isLight) })),
    hasWhiteNoise: (psf) =>
      findNoise({ image, borders, levels: levels(false) }, { size: image, reduction: 1, psf }, "auto")
        .isWhite,
  };
}
