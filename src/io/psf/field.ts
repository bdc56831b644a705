import type { FieldMatrices } from "../../engine/psf/measured.js";
import { parseMatrix } from "./matrix.js";
import { FIELD_FORMAT } from "./saved-text.js";

const HEADER = /^\s*# restore PSF, format (\d+)/;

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
