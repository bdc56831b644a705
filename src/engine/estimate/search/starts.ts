// Where the search sets out from, and how it starts again when it is lost.

import type { Subject } from "../../analysis/subject.js";
import type { Block } from "../../analysis/survey.js";
import { LEAST_SPREAD } from "../../network/scout.js";
import { FIRST_READING } from "../../network/search/head.js";
import { POINT, recentred, spreadOf } from "../../psf/taps.js";
import { type Scouting, SHARP_SPREAD } from "../scouting.js";
import { byError, type Course, coarseToFine, type Found } from "./coarse-to-fine.js";
import { strayShareOf, withoutHaze } from "./haze.js";
import type { Pyramid } from "./pyramid.js";
import { centred } from "./square.js";

/**
 * A descent starts where the blur that the scout sees has this `spread`, but no finer than this `level`, and on no
 * shorter a `side`. Levels coarser than it needs would show rows of windows and lines of print as a path.
 */
const START = { spread: 2.2, level: 2, side: 40 };
const USUAL_COURSE: Course = { side: 24, patience: 0, place: 0 };
/** While the search is lost, each next descent differs in what is cheap to vary. About half of them find the longest shakes. */
const COURSES: (Course & { deeper: number })[] = [
  { deeper: 0, ...USUAL_COURSE },
  { deeper: 1, side: 32, patience: 16, place: 0 },
  { deeper: -1, side: 32, patience: 16, place: 1 },
  { deeper: -1, side: 40, patience: 16, place: 2 },
  { deeper: 0, side: 24, patience: 16, place: 3 },
  { deeper: -1, side: 24, patience: 16, place: 0 },
];
/**
 * A descent is lost from this `error` up, where the scout gives a `shake` at least this chance or contradicts its size. Each
 * further one is so much more `lenient`, since grain keeps any error high.
 */
const LOST = { error: 0.3, shake: 0.7, lenient: 0.15 };
/**
 * The scout's spread is seldom off by more than this `factor`. Each further factor of e counts as this much `error`. The scout
 * takes a pattern's shapes for a long path, so a smaller blur pays at most what is `forgiven`, unless it has shrunk to a point.
 */
const SCOUTED = { factor: 2.2, error: 2, forgiven: 1.2 };

/** From this error up, the last level is run again, with a fresh latent image. That gains up to 3 dB on small print. */
const UNSETTLED_ERROR = -0.7;
/** What it adds to the error if all of the light lies apart from the main path. */
const PIECES_ERROR = 2;

function contradictionOf({ psf, level }: Found, scout: Scouting): number {
  const spread = 2 ** level * spreadOf(recentred(centred(withoutHaze(psf))));
  const ratio = (spread + LEAST_SPREAD) / (scout.spread + LEAST_SPREAD);
  const error = SCOUTED.error * Math.max(0, Math.abs(Math.log(ratio)) - Math.log(SCOUTED.factor));
  return ratio < 1 && spread > 2 * SHARP_SPREAD ? Math.min(error, SCOUTED.forgiven) : error;
}

/** With an error that also counts what speaks against the PSF's size, its `contradiction`, and its shape. */
function judged(found: Found, scout: Scouting): Found & { contradiction: number } {
  const contradiction = contradictionOf(found, scout);
  // The head is surest of a point, which is also what thin streaks of light look like.
  const read = contradiction > SCOUTED.forgiven ? Math.max(0, found.reading.error) : found.reading.error;
  const error = read + contradiction + PIECES_ERROR * strayShareOf(found.psf);
  return { ...found, contradiction, reading: { ...found.reading, error } };
}

/** The best descent. */
export function fromPoint(
  { image, survey }: Subject,
  pyramid: Pyramid,
  scout: Scouting,
  isLight: boolean,
  onProgress: (share: number) => void,
): Found {
  const deepest = Math.max(0, Math.floor(Math.log2(Math.min(image.width, image.height) / START.side)));
  const suited = Math.round(Math.log2(scout.spread / START.spread));
  const usual = Math.min(deepest, Math.max(suited, Math.min(START.level, deepest - 1)));
  pyramid.keep(deepest);
  const tried: Found[] = [];
  for (const course of COURSES) {
    const level = Math.min(deepest, Math.max(0, usual + course.deeper));
    const point = { psf: POINT, reading: FIRST_READING, level, isLight };
    const found = judged(
      coarseToFine(pyramid, survey, point, course, tried.length ? undefined : onProgress),
      scout,
    );
    tried.push(found);
    const [best] = tried.sort(byError);
    const isGoodEnough = best.reading.error < LOST.error + LOST.lenient * (tried.length - 1);
    if (isGoodEnough || (scout.shake < LOST.shake && found.contradiction === 0)) break;
  }
  const [best] = tried;
  if (best.reading.error < UNSETTLED_ERROR || best.reading.error > LOST.error) return best;
  return bestAfterRerun(best, isLight, pyramid, survey, scout);
}

/** Runs the last level again, in the given tone. That may lose a faint tail, so the smaller error wins. */
export function bestAfterRerun(
  found: Found,
  isLight: boolean,
  pyramid: Pyramid,
  survey: Block[],
  scout: Scouting,
): Found {
  const again = coarseToFine(pyramid, survey, { ...found, isLight }, USUAL_COURSE);
  return [found, judged(again, scout)].sort(byError)[0];
}
