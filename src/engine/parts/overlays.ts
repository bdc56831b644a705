// What lies round a photograph or over it was never blurred. It is kept out of every fit, and stays as it is.
import type { Subject } from "../analysis/subject.js";
import { psfsOf } from "../psf/field.js";
import type { Blur } from "../psf/psf.js";
import { isRound, spreadOf } from "../psf/taps.js";
import { findFrame, type PrintFrame } from "./find-frame.js";
import { findMarks, type Marking } from "./find-marks.js";
import { narrowed } from "./narrowed.js";
import { blurredShares } from "./part-field.js";

export interface Bared {
  /** The photograph alone. */
  subject: Subject;
  marks?: Uint8Array;
}

export function bared(whole: Subject, spread: number, frame?: PrintFrame, marking?: Marking): Bared {
  const framed = frame ? narrowed(whole, { borders: frame.borders }) : whole;
  const marks = findMarks(framed, spread, { ...marking, isPrint: frame !== undefined });
  return marks ? { subject: narrowed(framed, { holes: marks }), marks } : { subject: framed };
}

/** It depends on the picture and the blur alone, so a saved PSF repeats a result. A measurement's own defects are gaps already. */
export function baredFor(whole: Subject, blur: Blur, isMeasurement: boolean): Bared {
  // A field with a sharp member spares what is sharp already.
  if (blurredShares(blur)) return { subject: whole };
  const psfs = psfsOf(blur);
  const frame = findFrame(whole.luminance, spreadOf(blur.psf));
  // All of a print is to be restored, so whatever is sharp on it is a mark.
  if (frame) return bared(whole, spreadOf(blur.psf), frame, { takesThings: true });
  // A path draws lights as thin as scratches.
  if (isMeasurement || !psfs.every(isRound)) return { subject: whole };
  return bared(whole, Math.min(...psfs.map(spreadOf)));
}
