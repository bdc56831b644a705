import type { Size } from "../../image.js";
import type { Psf } from "../../psf/psf.js";
import type { Taps } from "../../wasm/fft.js";
import { TapFilter } from "../../wasm/taps.js";
import type { Operator } from "./operator.js";

/** An FFT convolution costs about as much as this many taps. */
const MOST_DIRECT_TAPS = 56;
/** A PSF counts as an outer product when no tap is further than f32's rounding from one. */
const SEPARABLE_ERROR = 1e-7;

/** Convolution tap by tap, in two passes if the PSF is separable. Null where the FFT would be faster. */
export function directOperator(psf: Psf, { width, height }: Size): Operator | null {
  const countTaps = (passes: Taps[]): number =>
    passes.reduce((sum, { data }) => sum + Array.from(data).filter(Boolean).length, 0);
  const passes = [separate(psf), [psf]].find((option) => option && countTaps(option) <= MOST_DIRECT_TAPS);
  if (!passes) return null;
  const [first, second] = passes.map((taps) => new TapFilter(taps, width, height));
  return {
    apply(plane, out) {
      first.convolve(plane, out);
      second?.convolve(out, out);
    },
    adjoint(plane, out) {
      second?.correlate(plane, out);
      first.correlate(second ? out : plane, out);
    },
  };
}

/** The row and the column whose outer product is the PSF, if there are such. */
function separate({ width, height, data }: Psf): Taps[] | null {
  const row = new Float64Array(width);
  const column = new Float64Array(height);
  for (let i = 0; i < data.length; i++) {
    row[i % width] += data[i];
    column[Math.floor(i / width)] += data[i];
  }
  const fits = data.every(
    (tap, i) => Math.abs(tap - row[i % width] * column[Math.floor(i / width)]) <= SEPARABLE_ERROR * tap,
  );
  return fits
    ? [
        { width, height: 1, data: row },
        { width: 1, height, data: column },
      ]
    : null;
}
