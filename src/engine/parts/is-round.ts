import type { Psf } from "../psf/psf.js";
import { spreadOf } from "../psf/taps.js";

/** A disc fills all of the disc that has its spread, and a path a small share. */
const LEAST_FILL = 0.5;

export function isRound(psf: Psf): boolean {
  const area = 1 / psf.data.reduce((sum, tap) => sum + tap * tap, 0);
  return area > LEAST_FILL * 2 * Math.PI * spreadOf(psf) ** 2;
}
