// The search for the blur of a picture that may be blurred only in part, or have something sharp lying over it.
import { isInside } from "../analysis/borders.js";
import type { Subject } from "../analysis/subject.js";
import { SMALLEST_SIDE } from "../analysis/survey.js";
import { type FindOptions, findBlur } from "../estimate/find-blur.js";
import type { Finding } from "../estimate/findings.js";
import { type Cell, hasSharpParts, type Look, lookAt, SHARP_SPREAD } from "../estimate/look.js";
import type { Region, Size } from "../image.js";
import { CELL } from "../network/scout.js";
import type { BlurFamily } from "../psf/psf.js";
import { sum, weightedQuantile } from "../statistics.js";
import { blurredParts, type Sought } from "./blurred-parts.js";
import { findFrame } from "./find-frame.js";
import { findInAreas } from "./find-in-areas.js";
import { blurredInPart } from "./notices.js";
import { bared } from "./overlays.js";

export interface PartFinding extends Finding {
  /** The blurred parts of a picture that is left alone. */
  regions?: Region[];
}

const KINDS: Partial<Record<BlurFamily, Sought["kind"]>> = {
  motion: "moved",
  shake: "moved",
  defocus: "defocused",
};
/** With a larger share of blurred evidence than this, what looks sharp is streaks of light or edges along a shake. */
const MOST_BLURRED = 0.7;
/** What is out of focus over more of the frame than this is a background, whose depth varies. */
const MOST_SUBJECT_COVER = 0.5;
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

const coverOf = (parts: Region[], { width, height }: Size): number =>
  sum(parts.map((box) => box.width * box.height)) / (width * height);
const lookOf = ({ image, grey }: Subject): Look | null =>
  Math.min(image.width, image.height) < SMALLEST_SIDE ? null : lookAt(grey(false));

const weightOf = (cells: Cell[]): number => sum(cells.map(({ weight }) => weight));

const medianSpread = (cells: Cell[]): number =>
  weightedQuantile(
    cells.map(({ spread, weight }) => [spread, weight]),
    0.5,
  ) || 0;

/** A long scratch reads as a great shake, so the defocused cells decide if there are enough of them. */
function blurUnderMarks(cells: Cell[], scale: number): { spread: number; isRound: boolean } {
  const blurred = cells.filter(({ spread }) => spread > SHARP_SPREAD * scale);
  const round = blurred.filter(({ shake }) => shake < 0);
  const isRound = weightOf(round) > LEAST_ROUND_SHARE * weightOf(blurred);
  return { spread: Math.min(medianSpread(blurred), isRound ? medianSpread(round) : Infinity), isRound };
}

/** A print without its paper and marks. A screenshot is left whole unless a flag asks: its soft parts may be meant. */
export function photographOf(whole: Subject, isAsked: boolean, look = lookOf(whole)): Subject {
  if (!look || (!isAsked && look.blurred < LEAST_BLURRED.framed)) return whole;
  const { image } = whole;
  const frame = findFrame(whole.luminance);
  if (frame?.isDrawn && !isAsked) return whole;
  const cells = look.cells.filter(
    ({ x, y }) => !frame || isInside(frame.borders, x, y, 2 * CELL * look.scale),
  );
  const { spread, isRound } = blurUnderMarks(cells, look.scale);
  if (frame) return bared(whole, spread, frame, { isShaken: !isRound }).subject;
  const isSlight = spread < MOST_MARKED_SPREAD * Math.hypot(image.width, image.height);
  if (!isRound || !isSlight || look.blurred < LEAST_BLURRED.marked) return whole;
  const { subject, marks } = bared(whole, spread);
  const rest = marks && lookOf(subject);
  // Streaks of light are thin too, and a shake's best evidence.
  if (!rest || hasSharpParts(rest) || rest.shake > 0.5) return whole;
  // Something thin before a plain sky is the subject.
  const isBlurred = !hasSharpParts(look) || coverOf(blurredParts(image, rest), image) > LEAST_MARKED_COVER;
  return isBlurred ? subject : whole;
}

export function findInPicture(whole: Subject, options: FindOptions): PartFinding {
  const { family } = options;
  const first = lookOf(whole);
  const subject = photographOf(whole, family !== undefined, first);
  const { image } = subject;
  const look = subject === whole ? first : lookOf(subject);
  const kind = family && KINDS[family];
  const partsOfKind = () =>
    look && hasSharpParts(look) ? blurredParts(image, look, kind).slice(0, MOST_PARTS) : [];
  if (kind && look && look.blurred < MOST_BLURRED) {
    const parts = partsOfKind();
    if (parts.length > 0 && (kind === "moved" || coverOf(parts, image) < MOST_SUBJECT_COVER))
      return findInAreas(
        subject,
        parts.map((box) => ({ box })),
        { ...options, kind },
      );
  }
  // A map of the focus goes astray beside a print's edges and marks.
  const isUniform = options.isUniform || (subject !== whole && family !== "defocus");
  const finding = findBlur(image, { ...options, isUniform }, subject);
  const regions = finding.blur || family ? [] : partsOfKind();
  return regions.length > 0 ? { ...finding, notices: [blurredInPart(regions)], regions } : finding;
}
