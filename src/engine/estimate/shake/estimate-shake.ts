import type { Psf } from "../../psf/psf.js";
import { scoped } from "../../wasm/memory.js";
import type { Luminance } from "../luminance.js";
import { Pyramid, type Tone } from "./pyramid.js";
import { refine } from "./refine.js";
import { FOLLOWING, SEARCHES, type Search } from "./searches.js";
import { fitToSketch, growthOf, type Style } from "./sketch.js";
import { enlarged, extentOf, POINT, recentred } from "./taps.js";
import type { Level } from "./tile.js";

/** The PSF is at most 101 across, and reaches at most this share of the picture's shorter side. */
const MAX_REACH = 50;
const MAX_REACH_SHARE = 0.12;
/** At the coarsest level the largest PSF reaches about this far: near enough to be found from a point. */
const FIRST_REACH = 3.3;
/** A search that starts a level later may reach only this share as far. */
const LATE_REACH = 0.785;
/** The searches end at half size, where a path's shape is plain and its detail costs nothing yet. */
const DECIDING_LEVEL = 2;
/** How many pixels a level may have while the searches compete, and after. */
const SEARCH_PIXELS = 100_000;
const DETAIL_PIXELS = 300_000;

/** Scores a full-size PSF by evidence that the fit has not seen. Lower is better. */
export type Judge = (psf: Psf) => number;

const scaleOf = (level: number) => 2 ** (level / 2);
const levelOf = (scale: number) => 2 * Math.log2(scale);

/** What stays the same from level to level. */
interface Course {
  pyramid: Pyramid;
  tone: Tone;
  pixels: number;
  /** In the picture's own pixels. */
  reach: number;
}

function atLevel(course: Course, index: number, start: Psf, work: (level: Level) => Psf): Psf {
  const scale = scaleOf(index);
  const room = extentOf(start) + 2 * growthOf(start);
  const maxReach = Math.ceil(course.reach / scale);
  return scoped(() => work(course.pyramid.level(course.tone, scale, course.pixels, room, maxReach)));
}

/** Carries a PSF that was found at the scale `from` down to level `to`, fitting it anew at each finer level. */
function descend(course: Course, style: Style, found: Psf, from: number, to: number): Psf {
  let [psf, scale] = [found, from];
  for (let index = Math.round(levelOf(from)) - 1; index >= to; scale = scaleOf(index--)) {
    const maxReach = Math.ceil(course.reach / scaleOf(index));
    const start = psf === POINT ? psf : enlarged(psf, scale / scaleOf(index), maxReach);
    psf = atLevel(course, index, start, (level) => fitToSketch(level, start, style));
  }
  return psf;
}

function bestOf(candidates: Psf[], judge: Judge): Psf {
  const scores = candidates.map(judge);
  return candidates[scores.indexOf(Math.min(...scores))];
}

/** A shape that was found at `scale`, with its full-size detail fitted in two ways. */
function detailed(pyramid: Pyramid, reach: number, shape: Psf, scale: number): Psf[] {
  const course: Course = { pyramid, tone: "stored", pixels: DETAIL_PIXELS, reach };
  const sketched = descend(course, FOLLOWING, shape, scale, 0);
  // Refining trusts the finest detail, which JPEG and denoising may have spoilt.
  const refined = atLevel(course, 0, sketched, (level) => refine(level, sketched));
  return [sketched, recentred(refined, reach)];
}

/** Finds a free-form PSF, coarse to fine. It is a single point if the picture shows no path. */
export function estimateShake(luminance: Luminance, judge: Judge): Psf {
  const shortSide = Math.min(luminance.width, luminance.height);
  const reach = Math.min(MAX_REACH, Math.round(MAX_REACH_SHARE * shortSide));
  const coarsest = Math.round(levelOf(reach / FIRST_REACH));
  const scale = scaleOf(DECIDING_LEVEL);
  return scoped(() => {
    const pyramid = new Pyramid(luminance);
    const search = ({ style, tone, skipped }: Search) => {
      const course = { pyramid, tone, pixels: SEARCH_PIXELS, reach: reach * LATE_REACH ** skipped };
      const first = Math.max(DECIDING_LEVEL, coarsest - skipped);
      return descend(course, style, POINT, scaleOf(first + 1), DECIDING_LEVEL);
    };
    const shape = bestOf(SEARCHES.map(search), (psf) => judge(enlarged(psf, scale, reach)));
    return bestOf(detailed(pyramid, reach, shape, scale), judge);
  });
}

/** Brings a PSF that was found on the picture reduced by `reduction` to full size. */
export function enlargeShake(luminance: Luminance, found: Psf, reduction: number, judge: Judge): Psf {
  const reach = MAX_REACH * reduction;
  const plain = enlarged(found, reduction, reach);
  // A wider PSF leaves too little of a full-size tile to fit it on.
  if (extentOf(plain) > 2 * MAX_REACH) return plain;
  return scoped(() => bestOf([plain, ...detailed(new Pyramid(luminance), reach, found, reduction)], judge));
}
