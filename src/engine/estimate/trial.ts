// Trial restorations of a few pieces of the picture. A wrong PSF asks for rings, which the guide refuses to draw, so
// the pieces are left unexplained.

import { detailedPlaces, regionAround } from "../analysis/places.js";
import type { Subject } from "../analysis/subject.js";
import type { Region, Size } from "../image.js";
import { runGuide } from "../network/guide.js";
import type { Piece } from "../network/scout.js";
import { uniformOperator } from "../problem/operator/uniform.js";
import { psfAt } from "../psf/field.js";
import type { Blur } from "../psf/psf.js";
import { reducePsf } from "../psf/reduction.js";
import { spreadOf } from "../psf/taps.js";
import { kneeOf, toTones } from "../wasm/curves.js";
import { Fft, fftSize } from "../wasm/fft.js";
import { type Plane, repeated, scoped } from "../wasm/memory.js";

/** The guide is told the same of every trial, so that trials compare: a usual camera's noise, and a rough PSF. */
const CONDITIONS = { noise: 0.008, misfit: 0.2 };
const PASSES = 2;
/** A piece has this many samples across, besides the blur's reach on either side. */
const CORE = 88;
/** The blur's reach, over its spread. */
const REACH_IN_SPREADS = 2;
const LEAST_REACH = 8;
/** In tones. Residuals count by their squares up to about this size, and by their logarithms beyond. */
const USUAL_RESIDUAL = 0.01;

/** The guide is tried on a spread of at most this many samples. */
const MOST_SPREAD = 12;
/** A full trial has one piece from each quarter of the frame. */
export const PIECES = 4;

export const trialScaleFor = (spread: number): number => Math.ceil(spread / MOST_SPREAD) || 1;

/** A piece after a trial, whose `values` are the guide's tones. The planes last as long as the call that shows them. */
export interface Tried extends Piece {
  /** How much of the piece the guide's picture, blurred again, fails to explain. */
  unexplained: number;
}

export interface TrialSize {
  /** That of the blurs that will be tried, in the picture's pixels. */
  spread: number;
  /** The picture is reduced by this, and at most this many pieces of it are used, each from another quarter. */
  scale: number;
  count: number;
  /** Their centres in the picture's pixels, if they are not to be the most detailed. */
  centres?: { x: number; y: number }[];
}

/** A clipped sample that the prediction passes is explained. */
function unexplainedOf({ samples: seen }: Plane, { samples: predicted }: Plane, piece: Piece): number {
  const [window, clipped] = [piece.window.samples, piece.clipped.samples];
  let [sum, total] = [0, 0];
  for (let at = 0; at < seen.length; at += 3) {
    const miss = (seen[at] - predicted[at]) / USUAL_RESIDUAL;
    const weight = window[at] ** 2;
    if (miss > 0 || clipped[at] === 0) sum += weight * Math.log(1 + miss * miss);
    total += weight;
  }
  return total > 0 ? sum / total : 0;
}

/** Holds WASM memory: use it within one `scoped` call. */
export class Trial {
  readonly fft: Fft;
  readonly scale: number;
  readonly #isLight: boolean;
  readonly #whole: Size;
  readonly #pieces: (Piece & { region: Region })[];

  constructor(subject: Subject, isLight: boolean, { spread, scale, count, centres }: TrialSize) {
    const picture = subject.grey(isLight);
    const whole = picture.sizeAt(scale);
    const reach = Math.max(LEAST_REACH, Math.round((REACH_IN_SPREADS * spread) / scale));
    const [width, height] = [whole.width, whole.height].map((length) =>
      fftSize(Math.min(length, CORE + 2 * reach)),
    );
    this.fft = new Fft(width, height);
    this.scale = scale;
    this.#isLight = isLight;
    this.#whole = whole;
    const regions = centres?.map(({ x, y }) => regionAround(x / scale, y / scale, this.fft, whole));
    this.#pieces = (regions ?? detailedPlaces(subject.survey, this.fft, whole, scale, 2))
      .slice(0, count)
      .map((region) => ({ ...picture.piece(region, scale, Math.min(reach, width / 4, height / 4)), region }));
  }

  get count(): number {
    return this.#pieces.length;
  }

  /** Restores one of the pieces under the PSF that the blur has at its centre. */
  run<Result>(index: number, { psf, field }: Blur, read: (tried: Tried) => Result): Result {
    const [piece, isLight] = [this.#pieces[index], this.#isLight];
    const { values, clipped, window, region } = piece;
    const across = (region.left + region.width / 2) / this.#whole.width;
    const down = (region.top + region.height / 2) / this.#whole.height;
    return scoped(() => {
      const blur = uniformOperator(reducePsf(field ? psfAt(field, across, down) : psf, this.scale), this.fft);
      const evidence = { values: repeated(values, 3), clipped: repeated(clipped, 3), observed: window };
      const { guide } = runGuide(evidence, blur, { ...CONDITIONS, isLight }, PASSES);
      const [predicted, sharp, seen] = guide.layers(3);
      blur.apply(sharp, predicted);
      seen.copyFrom(values);
      for (const plane of [predicted, sharp, seen]) toTones(plane, kneeOf(isLight), plane);
      return read({ values: sharp, clipped, window, unexplained: unexplainedOf(seen, predicted, piece) });
    });
  }
}

/** What a blur leaves unexplained in each piece. */
export function unexplainedBy(
  subject: Subject,
  blur: Blur,
  isLight: boolean,
  centres?: TrialSize["centres"],
): number[] {
  const spread = spreadOf(blur.psf);
  return scoped(() => {
    const trial = new Trial(subject, isLight, {
      spread,
      scale: trialScaleFor(spread),
      count: PIECES,
      centres,
    });
    return Array.from({ length: trial.count }, (_, piece) =>
      trial.run(piece, blur, (tried) => tried.unexplained),
    );
  });
}
