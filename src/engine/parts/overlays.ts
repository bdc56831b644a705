// What lies round a photograph or over it was never blurred. It is kept out of every fit, and stays as it is.
import type { Subject } from "../analysis/subject.js";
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

/** Without a frame, marks are sought only if `mayBeMarked`. */
export function bared(whole: Subject, frame: Frame | undefined, spread: number, mayBeMarked: boolean): Bared {
  const framed = frame ? narrowed(whole, { borders: frame.borders }) : whole;
  const marks = frame || mayBeMarked ? findMarks(framed, spread, frame !== undefined) : undefined;
  return { subject: marks ? narrowed(framed, { holes: marks }) : framed, marks };
}

/** It depends on the picture and the blur alone, so a saved PSF repeats a result. A measurement's own defects are gaps already. */
export function baredFor(whole: Subject, blur: Blur, isMeasurement: boolean): Bared {
  // A field with a sharp member spares what is sharp already.
  if (blurredShares(blur)) return { subject: whole };
  const psfs = psfsOf(blur);
  const frame = findFrame(whole.luminance, spreadOf(blur.psf));
  // With no paper to show that it is a print, only what is sharper than a field's sharpest part is foreign.
  const spread = frame ? spreadOf(blur.psf) : Math.min(...psfs.map(spreadOf));
  // A path draws lights as thin as scratches.
  return bared(whole, frame, spread, !isMeasurement && psfs.every(isRound));
}
