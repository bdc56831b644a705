// What lies round a photograph or over it was never blurred. It is kept out of every fit, and stays as it is.
import type { Subject } from "../analysis/subject.js";
import { lookAt } from "../estimate/look.js";
import { psfsOf } from "../psf/field.js";
import type { Blur } from "../psf/psf.js";
import { spreadOf } from "../psf/taps.js";
import { type Frame, findFrame } from "./find-frame.js";
import { findMarks } from "./find-marks.js";
import { isRound } from "./is-round.js";
import { narrowed } from "./narrowed.js";
import { blurredShares } from "./part-field.js";

export interface Bared {
  /** The photograph alone. */
  subject: Subject;
  marks?: Uint8Array;
}

/** With `isWanted`, all of a print is to be restored, so whatever is sharp on it is a mark. */
export function bared(whole: Subject, frame: Frame | undefined, spread: number, isWanted: boolean): Bared {
  const framed = frame ? narrowed(whole, { borders: frame.borders }) : whole;
  const isPrint = frame !== undefined;
  const marks = findMarks(framed, spread, { isPrint, takesThings: isPrint && isWanted });
  // On a page of text, what is thin and sharp is what the blur has left of the letters.
  if (!marks || (!isPrint && lookAt(whole.grey(false))?.isLined)) return { subject: framed };
  return { subject: narrowed(framed, { holes: marks }), marks };
}

/** It depends on the picture and the blur alone, so a saved PSF repeats a result. A measurement's own defects are gaps already. */
export function baredFor(whole: Subject, blur: Blur, isMeasurement: boolean): Bared {
  // A field with a sharp member spares what is sharp already.
  if (blurredShares(blur)) return { subject: whole };
  const psfs = psfsOf(blur);
  const frame = findFrame(whole.luminance, spreadOf(blur.psf));
  if (frame) return bared(whole, frame, spreadOf(blur.psf), true);
  // A path draws lights as thin as scratches.
  if (isMeasurement || !psfs.every(isRound)) return { subject: whole };
  return bared(whole, undefined, Math.min(...psfs.map(spreadOf)), true);
}
