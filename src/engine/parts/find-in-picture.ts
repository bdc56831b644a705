// The search for the blur of a picture that may be blurred only in part, or have something sharp lying over it.
import type { Subject } from "../analysis/subject.js";
import { SMALLEST_SIDE } from "../analysis/survey.js";
import { type FindOptions, findBlur } from "../estimate/find-blur.js";
import type { Finding } from "../estimate/findings.js";
import { type Cell, hasSharpParts, type Look, lookAt, SHARP_SPREAD } from "../estimate/look.js";
import type { Region, Size } from "../image.js";
import type { BlurFamily } from "../psf/psf.js";
import { sum } from "../statistics.js";
import { blurredParts, type Part, type Sought } from "./blurred-parts.js";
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
/** Of the blurred evidence. */
const LEAST_ROUND_SHARE = 0.15;

const coverOf = (parts: Part[], { width, height }: Size): number =>
  sum(parts.map(({ box }) => box.width * box.height)) / (width * height);
const lookOf = ({ image, grey }: Subject): Look | null =>
  Math.min(image.width, image.height) < SMALLEST_SIDE ? null : lookAt(grey(false));

/** A long scratch reads as a great shake, so the defocused cells decide if there are enough of them. */
function spreadUnderMarks({ cells, scale, spread }: Look): number {
  const blurred = cells.filter((cell) => cell.spread > SHARP_SPREAD * scale);
  const round = blurred.filter(({ shake }) => shake < 0).sort((a, b) => a.spread - b.spread);
  const weightOf = (own: Cell[]) => sum(own.map(({ weight }) => weight));
  if (weightOf(round) < LEAST_ROUND_SHARE * weightOf(blurred)) return spread;
  let left = weightOf(round) / 2;
  for (const cell of round) {
    left -= cell.weight;
    if (left <= 0) return Math.min(spread, cell.spread);
  }
  return spread;
}

/** A print without its paper and marks. A screenshot is left whole unless a flag asks: its soft parts may be meant. */
export function photographOf(whole: Subject, isAsked: boolean, look = lookOf(whole)): Subject {
  if (!look) return whole;
  const { image } = whole;
  const spread = spreadUnderMarks(look);
  const frame = findFrame(whole.luminance, spread);
  if (frame) return frame.isDrawn && !isAsked ? whole : bared(whole, frame, spread, false).subject;
  if (spread > MOST_MARKED_SPREAD * Math.hypot(image.width, image.height)) return whole;
  const { subject, marks } = bared(whole, undefined, spread, false);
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
        parts.map(({ box }) => ({ box })),
        { ...options, kind },
      );
  }
  // A map of the focus goes astray beside a print's edges.
  const isUniform = subject.borders.length > whole.borders.length && family !== "defocus";
  const finding = findBlur(image, { isUniform, ...options }, subject);
  const parts = finding.blur || family ? [] : partsOfKind();
  if (parts.length === 0) return finding;
  return { ...finding, notices: [blurredInPart(parts)], regions: parts.map(({ box }) => box) };
}
