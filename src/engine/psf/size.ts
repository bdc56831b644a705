import { sum } from "../statistics.js";
import type { Blur, Psf } from "./psf.js";
import { centroidOf, spreadOf } from "./taps.js";

/** About the centroid: a PSF that only moves the picture blurs nothing. */
function varianceOf(psf: Psf): number {
  const { x, y } = centroidOf(psf);
  return Math.max(0, spreadOf(psf) ** 2 - x * x - y * y);
}

/** The root-mean-square radius in pixels. That of a field is taken over the whole frame. */
export function blurSizeOf(blur: Blur | null): number {
  if (!blur) return 0;
  if (!blur.field) return Math.sqrt(varianceOf(blur.psf));
  const { psfs, shares, columns, rows } = blur.field;
  return Math.sqrt(sum(psfs.map((psf, i) => varianceOf(psf) * sum(shares[i]))) / (columns * rows));
}
