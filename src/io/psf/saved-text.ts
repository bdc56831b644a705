// Format 2, which docs/psf.md describes: for each PSF of a field, a matrix of its taps and one of its shares.
import type { PsfField, PsfMatrix } from "../../engine/psf/psf.js";

export const FIELD_FORMAT = 2;

function rowsOf({ width, height, data }: PsfMatrix, separator: string): string {
  const numbers = Array.from(data);
  return Array.from(
    { length: height },
    (_, y) => `${numbers.slice(y * width, (y + 1) * width).join(separator)}\n`,
  ).join("");
}

/** Format 1: one matrix. */
export function psfText(psf: PsfMatrix, separator: string): string {
  return `# restore PSF, format 1\n${rowsOf(psf, separator)}`;
}

export function fieldText({ columns, rows, psfs, shares }: PsfField, separator: string): string {
  const parts = psfs.map(
    (psf, i) =>
      `psf\n${rowsOf(psf, separator)}shares\n${rowsOf({ width: columns, height: rows, data: shares[i] }, separator)}`,
  );
  return `# restore PSF, format ${FIELD_FORMAT}\n${parts.join("")}`;
}
