import { normalisedPsf, type Psf } from "./psf.js";

/** This share of the peak counts as zero: a computed PSF is padded with round-off, not with exact zeros. */
const NEGLIGIBLE = 1e-9;

export function peakOf(data: Float64Array): number {
  let peak = 0;
  for (let at = 0; at < data.length; at++) peak = Math.max(peak, data[at]);
  return peak;
}

/** Drops empty rows and columns from opposite edges alike, so that the centre stays the centre. */
export function trimZeros(psf: Psf): Psf {
  const centreX = psf.width >> 1;
  const centreY = psf.height >> 1;
  const floor = NEGLIGIBLE * peakOf(psf.data);
  let reachX = 0;
  let reachY = 0;
  for (let y = 0; y < psf.height; y++) {
    for (let x = 0; x < psf.width; x++) {
      if (psf.data[y * psf.width + x] <= floor) continue;
      reachX = Math.max(reachX, Math.abs(x - centreX));
      reachY = Math.max(reachY, Math.abs(y - centreY));
    }
  }
  const width = Math.min(psf.width, 2 * reachX + 1);
  const height = Math.min(psf.height, 2 * reachY + 1);
  if (width === psf.width && height === psf.height) return psf;
  const data = new Float64Array(width * height);
  for (let y = 0; y < height; y++) {
    const from = (centreY - reachY + y) * psf.width + centreX - reachX;
    data.set(psf.data.subarray(from, from + width), y * width);
  }
  return normalisedPsf(width, height, data);
}

/** In the form that a saved PSF is read back in. */
export const tidied = ({ width, height, data }: Psf): Psf => trimZeros(normalisedPsf(width, height, data));
