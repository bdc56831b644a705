import type { Psf, PsfField } from "./psf.js";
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

const areaOf = ({ data }: Psf): number => 1 / data.reduce((sum, tap) => sum + tap * tap, 0);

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
  const block = (index: number, half: number, side: number): number =>
    Math.round((index - (side >> 1) + half) / factor) + reach(side);
  for (let row = 0; row < psf.height; row++) {
    for (let column = 0; column < psf.width; column++) {
      for (const down of [-0.25, 0.25]) {
        for (const across of [-0.25, 0.25]) {
          data[block(row, down, psf.height) * width + block(column, across, psf.width)] +=
            psf.data[row * psf.width + column] / 4;
        }
      }
    }
  }
  return { width, height, data };
}

export function reduceField(field: PsfField, factor: number): PsfField {
  return { ...field, psfs: field.psfs.map((psf) => reducePsf(psf, factor)) };
}
