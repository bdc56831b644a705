// The search for the blur of a picture that may be blurred only in part, or have something sharp lying over it.
import { isInside } from "../analysis/borders.js";
import type { Subject } from "../analysis/subject.js";
import { SMALLEST_SIDE } from "../analysis/survey.js";
import { type FindOptions, findBlur } from "../estimate/find-blur.js";
import { type Finding, partlySharp } from "../estimate/findings.js";
import {
  blurredOf,
  type Cell,
  hasSharpParts,
  type Scouting,
  scoutingOf,
  spreadUnder,
  totalOf,
} from "../estimate/scouting.js";
import type { Region } from "../image.js";
import { CELL } from "../network/scout.js";
import { boundsOf, grown, intersect } from "../region.js";
import { sum } from "../statistics.js";
import { blurredParts, hasKind } from "./blurred-parts.js";
import { findFrame } from "./find-frame.js";
import { findInAreas } from "./find-in-areas.js";
import { blurredInPart } from "./notices.js";
import { bared } from "./overlays.js";

export interface PartFinding extends Finding {
  /** The blurred parts of a picture that is left alone. */
  regions?: Region[];
}

/** With a larger share of blurred evidence than this, what looks sharp is streaks of light or edges along a shake. */
const MOST_BLURRED = 0.7;
/** More parts than this are neither searched nor suggested. */
const MOST_PARTS = 4;
/** A blur of more than this share of the diagonal, behind something thin and sharp, is a lens's doing and no scratched print. */
const MOST_MARKED_SPREAD = 0.008;
/** And at least this share of such a print is plainly blurred. */
const LEAST_MARKED_COVER = 0.3;
/** The shares of blurred evidence that a soft print has at the least. Its paper's edges count for much. */
const LEAST_BLURRED = { framed: 0.02, marked: 0.3 };
/** Of the blurred evidence. */
const LEAST_ROUND_SHARE = 0.15;

const scoutingIn = (subject: Subject): Scouting | null =>
  Math.min(subject.image.width, subject.image.height) < SMALLEST_SIDE ? null : scoutingOf(subject);

/** A long scratch reads as a great shake, so the defocused cells decide if there are enough of them. */
function blurUnderMarks(cells: Cell[], scale: number): { spread: number; isRound: boolean } {
  const blurred = blurredOf(cells, scale);
  const round = blurred.filter(({ shake }) => shake < 0);
  const isRound = totalOf(round) > LEAST_ROUND_SHARE * totalOf(blurred);
  return {
    spread: Math.min(spreadUnder(blurred, 0.5), isRound ? spreadUnder(round, 0.5) : Infinity),
    isRound,
  };
}

/** A print without its paper and marks. A screenshot is left whole unless a flag asks: its soft parts may be meant. */
export function photographOf(whole: Subject, isAsked: boolean): Subject {
  const scout = scoutingIn(whole);
  if (!scout || (!isAsked && scout.blurred < LEAST_BLURRED.framed)) return whole;
  const { image } = whole;
  const frame = findFrame(whole.luminance);
  if (frame?.isDrawn && !isAsked) return whole;
  const cells = scout.cells.filter(
    ({ x, y }) => !frame || isInside(frame.borders, x, y, 2 * CELL * scout.scale),
  );
  const { spread, isRound } = blurUnderMarks(cells, scout.scale);
  if (frame) return bared(whole, spread, frame, { isShaken: !isRound }).subject;
  const isSlight = spread < MOST_MARKED_SPREAD * Math.hypot(image.width, image.height);
  if (!isRound || !isSlight || scout.blurred < LEAST_BLURRED.marked) return whole;
  const { subject, marks } = bared(whole, spread);
  const rest = marks && scoutingIn(subject);
  // Streaks of light are thin too, and a shake's best evidence.
  if (!rest || hasSharpParts(rest) || rest.shake > 0.5) return whole;
  // Something thin before a plain sky is the subject.
  const cover = sum(blurredParts(image, rest).map(({ box }) => box.width * box.height));
  return !hasSharpParts(scout) || cover > LEAST_MARKED_COVER * image.width * image.height ? subject : whole;
}

/** The boxes of the parts that are no background. */
const subjectsIn = (...args: Parameters<typeof blurredParts>): Region[] =>
  blurredParts(...args)
    .flatMap(({ box, isBackground }) => (isBackground ? [] : box))
    .slice(0, MOST_PARTS);

export function findInPicture(whole: Subject, options: FindOptions): PartFinding {
  const { family } = options;
  const subject = photographOf(whole, family !== undefined);
  const [{ image }, scout] = [subject, scoutingIn(subject)];
  const isPartlySharp = scout && hasSharpParts(scout);
  if (isPartlySharp && hasKind(family) && scout.blurred < MOST_BLURRED) {
    // The PSF may hold well beyond the part that showed it.
    const areas = subjectsIn(image, scout, family, true).map((searched) => ({
      box: intersect(grown(searched, (searched.width + searched.height) >> 2), boundsOf(image)),
      searched,
    }));
    if (areas.length > 0) return findInAreas(subject, areas, options);
  }
  // A map of the focus goes astray beside a print's edges and marks.
  const isUniform = options.isUniform || (subject !== whole && family !== "defocus");
  const finding = findBlur(image, { ...options, isUniform }, subject);
  if (finding.blur || family || !isPartlySharp || blurredParts(image, scout).length === 0) return finding;
  const enclosed = subjectsIn(image, scout);
  const regions = enclosed.length > 0 ? enclosed : subjectsIn(image, scout, "motion");
  return { ...finding, regions, notices: regions[0] ? [blurredInPart(regions)] : partlySharp().notices };
}
