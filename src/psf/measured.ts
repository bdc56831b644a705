import { RestoreError } from "../errors.js";
import { type Blur, normalisedPsf, type PsfMatrix } from "./psf.js";
import { trimZeros } from "./trim.js";

/** Checks a matrix from outside and makes a PSF of it. */
export function measuredBlur(matrix: PsfMatrix, name: string): { blur: Blur; notices: string[] } {
  const data = Float64Array.from(matrix.data, (value) => Math.max(value, 0));
  if (!data.some((value) => value > 0))
    throw new RestoreError("INVALID_PSF", `PSF ${name}: every value is zero`);
  const psf = trimZeros(normalisedPsf(matrix.width, matrix.height, data));
  return { blur: { description: name, psf }, notices: [] };
}
