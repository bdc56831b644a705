// Format 2, which docs/psf.md describes: for each PSF of a field, a matrix of its taps and one of its shares.
import type { FieldMatrices } from "../../engine/psf/measured.js";
import type { PsfField, PsfMatrix } from "../../engine/psf/psf.js";
import { parseMatrix } from "./matrix.js";

const HEADER = /^\s*# restore PSF, format (\d+)/;
const FIELD_FORMAT = 2;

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

/** Null if the text holds no field. */
export function parseField(text: string): FieldMatrices | null {
  const format = Number(HEADER.exec(text)?.[1] ?? 1);
  if (format > FIELD_FORMAT)
    throw new Error(`its format is ${format}, which a later version of restore wrote`);
  if (format < FIELD_FORMAT) return null;
  // A spreadsheet pads the headings with separators.
  const heading = (word: string) => new RegExp(`^[ \\t"]*${word}[ \\t",;]*$`, "im");
  const [, ...parts] = text.split(heading("psf"));
  if (parts.length === 0) throw new Error('it is a field, but has no line "psf"');
  return parts.map((part, i) => {
    const blocks = part.split(heading("shares"));
    try {
      if (blocks.length !== 2) throw new Error('it needs one line "shares"');
      const [psf, shares] = blocks.map(parseMatrix);
      return { psf, shares };
    } catch (error) {
      throw new Error(`in part ${i + 1} of the field, ${(error as Error).message}`);
    }
  });
}
