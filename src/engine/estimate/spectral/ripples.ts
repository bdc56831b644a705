import { lagPlane } from "../../network/search/correlations.js";
import type { Psf } from "../../psf/psf.js";
import { scoped, tabled } from "../../wasm/memory.js";
import { blend, dot, multiply } from "../../wasm/pointwise.js";
import { scatterRipples } from "../../wasm/spectral.js";
import type { Fit, Whittle } from "./whittle.js";

/** The fine structure that a fit leaves in the log spectrum, read from its cepstrum. */
export interface Ripples {
  /**
   * The variance of the structure that both halves of the picture share. A blur marks the whole picture alike and
   * a scene does not, so this is the evidence for a blur that the fit lacks.
   */
  shared: number;
  /** Of the two halves together: periodic and square, with the lag 0 first. */
  cepstrum: Float32Array;
}

/** Shorter lags describe the spectrum's overall shape, which lenses and sharpening also bend. */
const SHORTEST_RIPPLE = 3.5;
const SHORTEST_TROUGH = 2;
/** The most that one bin may stand out, in log power: JPEG's grid and regular patterns make spikes. */
const LARGEST_RESIDUAL = 1.5;

export function ripplesOf(whittle: Whittle, psf: Psf | null, fit: Fit): Ripples {
  const [{ fft }, reach] = [whittle.spectrum, whittle.widestBlur];
  return scoped(() => {
    const [first, second] = whittle.residuals(psf, fit).map((residuals) => {
      const [spectrum, cepstrum] = [fft.allocateSpectrum(), fft.allocatePlane()];
      scatterRipples(residuals, whittle.places, LARGEST_RESIDUAL, spectrum);
      fft.inverse(spectrum, cepstrum);
      return cepstrum;
    });
    const isRipple = (square: number): boolean => square >= SHORTEST_RIPPLE ** 2 && square <= reach ** 2;
    const own = tabled(`ripples ${fft.width}`, () =>
      lagPlane(fft.width, (x, y) => Number(isRipple(x * x + y * y))),
    );
    multiply(first, own, own);
    blend(1, first, 1, second, first);
    // Scaled so that the squares of the lags in a half plane sum to the residuals' weighted variance.
    return { shared: (first.length * dot(own, second)) / 2, cepstrum: first.samples.slice() };
  });
}

/** The lags, right and down, of evenly spaced zeros, the plainest first. A straight motion leaves one at its end. */
export function troughsOf({ cepstrum }: Ripples, reach: number): [x: number, y: number][] {
  const size = Math.sqrt(cepstrum.length);
  const valueAt = (x: number, y: number) => cepstrum[(y < 0 ? y + size : y) * size + (x < 0 ? x + size : x)];
  const troughs: [number, number][] = [];
  for (let y = 0; y <= reach; y++) {
    for (let x = y ? -reach : 0; x <= reach; x++) {
      const [square, value] = [x * x + y * y, valueAt(x, y)];
      if (value >= 0 || square < SHORTEST_TROUGH ** 2 || square > reach * reach) continue;
      if (value < Math.min(valueAt(x - 1, y), valueAt(x + 1, y), valueAt(x, y - 1), valueAt(x, y + 1)))
        troughs.push([x, y]);
    }
  }
  return troughs.sort((a, b) => valueAt(a[0], a[1]) - valueAt(b[0], b[1]));
}
