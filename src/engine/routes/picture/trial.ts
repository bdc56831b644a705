// Trial restorations of a few pieces of the picture. A wrong PSF asks for rings, which the guide refuses to draw, so
// the pieces are left unexplained.

import { detailedPlaces } from "../../analysis/places.js";
import type { Subject } from "../../analysis/subject.js";
import { answersOf, jobOf } from "../../crew.js";
import { exactly, greyEvidence, runGuide } from "../../network/guide.js";
import type { GreyCrop } from "../../network/scout.js";
import { uniformOperator } from "../../problem/operator/uniform.js";
import { psfAt } from "../../psf/field.js";
import type { Blur, Psf } from "../../psf/psf.js";
import { reducePsf } from "../../psf/reduction.js";
import { spreadOf } from "../../psf/taps.js";
import { kneeOf, toTones } from "../../wasm/curves.js";
import { evenFftSize, Fft } from "../../wasm/fft.js";

/** The guide is told the same of every trial, so that trials compare: a usual camera's noise, and a rough PSF. */
const CONDITIONS = { noise: 0.008, mismatch: 0.2 };
/** A piece has this many samples across, besides the blur's reach on either side. */
const CORE = 88;
/** The blur's reach, over its spread. */
const REACH_IN_SPREADS = 2;
const LEAST_REACH = 8;
/** In tones. Residuals count by their squares up to about this size, and by their logarithms beyond. */
const USUAL_RESIDUAL = 0.01;
/** The guide is tried on a spread of at most this many samples. */
const MOST_SPREAD = 12;

/** How much of the piece the guide's picture, blurred again, fails to explain. A clipped sample that it passes is explained. */
function unexplainedIn(crop: GreyCrop, { psf, isLight }: { psf: Psf; isLight: boolean }): number {
  const { values, clipped, window } = crop;
  const blur = uniformOperator(psf, new Fft(values.width, values.height));
  const evidence = greyEvidence(crop);
  const [predicted, sharp] = runGuide(evidence, blur, { ...CONDITIONS, isLight }, exactly(1)).guide.layers(3);
  blur.apply(sharp, predicted);
  for (const plane of [predicted, values]) toTones(plane, kneeOf(isLight), plane);
  const [seen, expected, shares, clips] = [values, predicted, window, clipped].map(({ samples }) => samples);
  let [sum, total] = [0, 0];
  for (let at = 0; at < seen.length; at += 3) {
    const miss = (seen[at] - expected[at]) / USUAL_RESIDUAL;
    if (miss > 0 || clips[at] === 0) sum += shares[at] ** 2 * Math.log(1 + miss * miss);
    total += shares[at] ** 2;
  }
  return total > 0 ? sum / total : 0;
}

export const TRYING = jobOf("trying", unexplainedIn);

/** What a blur leaves unexplained in the most detailed piece of each quarter of the frame. */
export function unexplainedBy(subject: Subject, { psf, field }: Blur, isLight: boolean): number[] {
  const [picture, spread] = [subject.grey(isLight), spreadOf(psf)];
  const scale = Math.ceil(spread / MOST_SPREAD) || 1;
  const whole = picture.sizeAt(scale);
  const reach = Math.max(LEAST_REACH, Math.round((REACH_IN_SPREADS * spread) / scale));
  const [width, height] = [whole.width, whole.height].map((length) =>
    evenFftSize(Math.min(length, CORE + 2 * reach)),
  );
  const regions = detailedPlaces(subject.survey, { width, height }, whole, scale, 2);
  const pieces = regions.map((region) => {
    const [across, down] = [
      (region.left + width / 2) / whole.width,
      (region.top + height / 2) / whole.height,
    ];
    const own = reducePsf(field ? psfAt(field, across, down) : psf, scale);
    const taper = Math.min(reach, width / 4, height / 4);
    return { read: () => picture.piece(region, scale, taper), given: { psf: own, isLight } };
  });
  return answersOf(subject.crew, TRYING, pieces);
}
