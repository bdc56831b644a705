import type { Psf } from "../../psf/psf.js";
import { scoped } from "../../wasm/memory.js";
import type { Bins } from "./bins.js";
import type { Fit, Whittle } from "./whittle.js";

/** The fine structure that a fit leaves in the log spectrum, read from its cepstrum. */
export interface Ripples {
  /**
   * The variance of the structure that both halves of the picture share. A blur marks the whole picture alike and
   * a scene does not, so this is the evidence for a blur that the fit lacks.
   */
  shared: number;
  /** The lags, right and down, of evenly spaced zeros, the plainest first. A straight motion leaves one at its end. */
  troughs: { x: number; y: number; depth: number }[];
}

/** Shorter lags describe the spectrum's overall shape, which lenses and sharpening also bend. */
const SHORTEST_RIPPLE = 3.5;
const SHORTEST_TROUGH = 2;
/** A straight edge puts its power along a ray. The mean of each of this many rays is taken out. */
const RAYS = 90;
/** The most that one bin may stand out, in log power: JPEG's grid and regular patterns make spikes. */
const LARGEST_RESIDUAL = 1.5;

function withoutRays({ count, kx, ky, weight }: Bins, residuals: Float32Array): Float32Array {
  const sums = new Float64Array(RAYS);
  const weights = new Float64Array(RAYS);
  const rays = new Uint8Array(count);
  for (let bin = 0; bin < count; bin++) {
    rays[bin] = (Math.atan2(ky[bin], kx[bin]) / Math.PI) * RAYS;
    sums[rays[bin]] += weight[bin] * residuals[bin];
    weights[rays[bin]] += weight[bin];
  }
  return residuals.map((residual, bin) =>
    weight[bin] ? residual - sums[rays[bin]] / weights[rays[bin]] : 0,
  );
}

function cepstrumOf({ spectrum: { fft }, bins }: Whittle, residuals: Float32Array): Float32Array {
  const size = fft.width;
  return scoped(() => {
    const spectrum = fft.allocateSpectrum();
    const cepstrum = fft.allocatePlane();
    for (let bin = 0; bin < bins.count; bin++) {
      const residual = Math.max(-LARGEST_RESIDUAL, Math.min(LARGEST_RESIDUAL, residuals[bin]));
      // Scaled so that the squares of the lags in a half plane sum to the residuals' weighted variance.
      spectrum.samples[fft.indexOf((bins.kx[bin] + size) % size, bins.ky[bin])] +=
        residual * Math.sqrt(bins.weight[bin]) * size;
    }
    fft.inverse(spectrum, cepstrum);
    return cepstrum.samples.slice();
  });
}

export function ripplesOf(whittle: Whittle, psf: Psf | null, fit: Fit): Ripples {
  const size = whittle.spectrum.fft.width;
  const reach = whittle.widestBlur;
  const [first, second] = whittle
    .residuals(psf, fit)
    .map((residuals) => cepstrumOf(whittle, withoutRays(whittle.bins, residuals)));
  const indexOf = (x: number, y: number) => ((y + size) % size) * size + ((x + size) % size);
  const depthAt = (x: number, y: number) => -first[indexOf(x, y)] - second[indexOf(x, y)];
  const troughs: Ripples["troughs"] = [];
  let shared = 0;
  for (let y = 0; y <= reach; y++) {
    for (let x = y ? -reach : 0; x <= reach; x++) {
      const lag = Math.sqrt(x * x + y * y);
      if (lag < SHORTEST_TROUGH || lag > reach) continue;
      if (lag >= SHORTEST_RIPPLE) shared += first[indexOf(x, y)] * second[indexOf(x, y)];
      const depth = depthAt(x, y);
      if (depth > Math.max(0, depthAt(x - 1, y), depthAt(x + 1, y), depthAt(x, y - 1), depthAt(x, y + 1))) {
        troughs.push({ x, y, depth });
      }
    }
  }
  return { shared, troughs: troughs.sort((a, b) => b.depth - a.depth) };
}
