import type { Psf, PsfField } from "./psf.js";
import { areaOf } from "./taps.js";
import { ringsFar } from "./transfer-function.js";

/**
 * A PSF that spreads a point over many times this area leaves nothing but noise in the finest detail, so the picture
 * is solved at a size where it covers about this much. That costs about 0.1 dB. A sharp rim passes more than a glow.
 */
const SOLVED_AREA = { ringing: 200, soft: 50 };
/** The noise is not known yet, so the PSF is judged against that of a good photograph. */
const LOW_SIGMA = 0.002;
/** Past this, interpolating back to full size starts to show. */
const MOST_REDUCTION = 8;

/** By what whole factor to reduce a picture with this blur. */
export function reductionFor(psf: Psf): number {
  const area = areaOf(psf);
  if (area < 4 * SOLVED_AREA.soft) return 1;
  const wanted = SOLVED_AREA[ringsFar(psf, LOW_SIGMA) ? "ringing" : "soft"];
  return Math.min(MOST_REDUCTION, Math.max(1, Math.floor(Math.sqrt(area / wanted))));
}

/** The blur that leads from the sharp picture, sampled every `factor` pixels, to the means of the blurred one's blocks. */
export function reducePsf(psf: Psf, factor: number): Psf {
  if (factor === 1) return psf;
  const reach = (side: number): number => Math.ceil(((side >> 1) + 0.5) / factor - 0.5);
  const width = 2 * reach(psf.width) + 1;
  const height = 2 * reach(psf.height) + 1;
  const data = new Float64Array(width * height);
  // A tap is a pixel wide, so with an even factor it may straddle two blocks. Each half falls in one.
  const [columns, rows] = [psf.width, psf.height].map((side) =>
    Int32Array.from(
      { length: 2 * side },
      (_, half) => Math.round((half / 2 - 0.25 - (side >> 1)) / factor) + reach(side),
    ),
  );
  for (let y = 0; y < rows.length; y++)
    for (let x = 0; x < columns.length; x++)
      data[rows[y] * width + columns[x]] += psf.data[(y >> 1) * psf.width + (x >> 1)] / 4;
  return { width, height, data };
}

export function reduceField(field: PsfField, factor: number): PsfField {
  return { ...field, psfs: field.psfs.map((psf) => reducePsf(psf, factor)) };
}
