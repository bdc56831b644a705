// Trial restorations of small pieces of the picture. A wrong PSF asks for rings, which the guide refuses to draw, so
// the pieces are left unexplained.

import type { GreyPicture } from "../analysis/grey-picture.js";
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
  readonly #subject: Subject;
  readonly #picture: GreyPicture;
  readonly #blur: Blur;
  readonly #isLight: boolean;
  /** The picture is reduced by this, to `whole`. */
  readonly #scale: number;
  readonly #whole: Size;
  readonly #fft: Fft;
  readonly #taper: number;

  constructor(subject: Subject, blur: Blur, isLight: boolean) {
    const spread = spreadOf(blur.psf);
    this.#subject = subject;
    this.#picture = subject.grey(isLight);
    this.#blur = blur;
    this.#isLight = isLight;
    this.#scale = Math.ceil(spread / MOST_SPREAD) || 1;
    this.#whole = this.#picture.sizeAt(this.#scale);
    const reach = Math.max(LEAST_REACH, Math.round((REACH_IN_SPREADS * spread) / this.#scale));
    const [width, height] = [this.#whole.width, this.#whole.height].map((length) =>
      fftSize(Math.min(length, CORE + 2 * reach)),
    );
    this.#fft = new Fft(width, height);
    this.#taper = Math.min(reach, width / 4, height / 4);
  }

  /** One from each quarter of the frame. */
  detailedRegions(): Region[] {
    return detailedPlaces(this.#subject.survey, this.#fft, this.#whole, this.#scale, 2);
  }

  /** About a place that is given in the picture's pixels. */
  regionAround(x: number, y: number): Region {
    return regionAround(x / this.#scale, y / this.#scale, this.#fft, this.#whole);
  }

  /** How much of a region the guide's picture, blurred again by the PSF at its centre, fails to explain. */
  unexplainedIn(region: Region): number {
    const [{ psf, field }, isLight] = [this.#blur, this.#isLight];
    const across = (region.left + region.width / 2) / this.#whole.width;
    const down = (region.top + region.height / 2) / this.#whole.height;
    return scoped(() => {
      const piece = this.#picture.piece(region, this.#scale, this.#taper);
      const { values, clipped, window } = piece;
      const blur = uniformOperator(
        reducePsf(field ? psfAt(field, across, down) : psf, this.#scale),
        this.#fft,
      );
      const evidence = { values: repeated(values, 3), clipped: repeated(clipped, 3), observed: window };
      const [predicted, sharp] = runGuide(evidence, blur, { ...CONDITIONS, isLight }, PASSES).guide.layers(3);
      blur.apply(sharp, predicted);
      for (const plane of [predicted, values]) toTones(plane, kneeOf(isLight), plane);
      return unexplainedOf(values, predicted, piece);
    });
  }
}
