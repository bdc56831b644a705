// What the search's head says of a blur that is held fixed, wherever that came from.

import type { Subject } from "../analysis/subject.js";
import { answersOf, jobOf } from "../crew.js";
import { FIRST_READING, noiseOf } from "../network/search/head.js";
import { type Crop, FADE_SHARE } from "../network/search/latent-step.js";
import { Rounds } from "../network/search/rounds.js";
import { psfAt } from "../psf/field.js";
import { type Lever, leverAt } from "../psf/poses.js";
import type { Blur, Psf } from "../psf/psf.js";
import { psfError } from "../psf/psf-error.js";
import { reducePsf } from "../psf/reduction.js";
import { sum } from "../statistics.js";
import { placesFor } from "./search/places.js";
import { Pyramid } from "./search/pyramid.js";
import { type Sighting, sightingOf } from "./search/sightings.js";
import { onSquare, reachOf, sideFor } from "./search/square.js";

export interface Appraisal {
  /** Root mean square in the tones, whatever its colour: grain, a codec's losses and patterns count. */
  noise: number;
  /** The natural logarithm of the factor by which restoring will lessen the squared error. */
  gain: number;
  /** The logarithm of the error that a search would be left with, and half that of the odds that light was blurred. */
  error: number;
  light: number;
  /** How far the search would move the PSF, by `psfError`. */
  drift: number;
  /** The PSF on its square, as the first tile was given it, and what each tile drew. */
  held: Psf;
  sightings: Sighting[];
}

const TILING = { parts: 2, least: 112, perTap: 4 };
const ROUNDS = 2;
/** The picture is halved until the PSF reaches no further than this. */
const MOST_REACH = 16;
/** Halving the picture leaves about this `share` of grain, and white noise half. But it aliases, which reads as so much noise. */
const HALVED = { share: 0.6, aliasing: 0.0085 };

export const APPRAISING = jobOf(
  "appraising",
  (crop: Crop, { held, level, lever }: { held: Psf; level: number; lever: Lever }) => {
    const rounds = new Rounds(crop, { psf: held, reading: { ...FIRST_READING, error: 0 } }, level === 0);
    for (let round = 0; round < ROUNDS; round++) rounds.advance(held);
    const sighting = sightingOf(rounds, lever);
    return { ...rounds.estimate.reading, drift: psfError(held, sighting.psf), sighting };
  },
);

function appraised(subject: Subject, { psf, field }: Blur): Appraisal {
  const level = Math.max(0, Math.ceil(Math.log2(reachOf(psf) / MOST_REACH)));
  const pyramid = new Pyramid(subject);
  const side = sideFor(psf, 2 ** -level);
  const places = placesFor(subject.survey, pyramid.sizeAt(level), level, side, TILING);
  const pieces = places.map(({ region, across, down }) => ({
    read: () => pyramid.crop(region, level, FADE_SHARE * side),
    given: {
      held: onSquare(reducePsf(field ? psfAt(field, across, down) : psf, 2 ** level), side),
      level,
      lever: leverAt(across, down, subject.image),
    },
  }));
  const readings = answersOf(subject.crew, APPRAISING, pieces);
  const [noise, gain, error, light, drift] = (["noise", "gain", "error", "light", "drift"] as const).map(
    (key) => sum(readings.map((reading) => reading[key])) / readings.length,
  );
  const read = noiseOf({ noise });
  const grain = Math.sqrt(Math.max(0, read ** 2 - HALVED.aliasing ** 2)) / HALVED.share ** level;
  const sightings = readings.map(({ sighting }) => sighting);
  return { noise: Math.max(read, grain), gain, error, light, drift, held: pieces[0].given.held, sightings };
}

const appraisals = new WeakMap<Subject, WeakMap<Blur, Appraisal>>();

/** The search and the plan ask the same, so the answer is kept. */
export function appraise(subject: Subject, blur: Blur): Appraisal {
  const known = appraisals.get(subject) ?? new WeakMap<Blur, Appraisal>();
  const appraisal = known.get(blur) ?? appraised(subject, blur);
  appraisals.set(subject, known.set(blur, appraisal));
  return appraisal;
}
