// What a Whittle fit needs to know of each bin and lag, which depends on the patches' size alone.

import type { Fft } from "../../wasm/fft.js";
import { Plane } from "../../wasm/memory.js";
import { affine } from "../../wasm/pointwise.js";
import { WHITTLE_ROWS } from "../../wasm/spectral.js";
import type { Bins } from "./bins.js";
import { hann } from "./patch-spectrum.js";

/** The features of the model's logarithm, in the order of a fit's shared parameters. */
export const [SLOPE, VARIANCE, STRETCH, SHEAR] = [0, 1, 2, 3];
const OWN = WHITTLE_ROWS.features + SHEAR + 1;
/** After the kernel's rows: a bin's place in a spectrum, its ray, and the factors that undo the slopes' gain and the weight's root. */
export const ROWS = { ...WHITTLE_ROWS, index: OWN, ray: OWN + 1, unsloping: OWN + 2, unweighing: OWN + 3 };
/** A straight edge puts its power along a ray. This many are told apart. */
export const RAYS = 90;
/** Pink noise (compression, demosaicing, clipping) levels off below this frequency. */
const PINK_CORNER = 0.08;
/** The power law is pinned here, amid the data, which keeps the levels and the slope apart. */
const PIVOT = 0.1;

const differenceGain = (frequency: number): number => 4 * Math.sin(Math.PI * frequency) ** 2;

/** Its row of powers is left empty. */
export function tableOf(fft: Fft, { count, kx, ky, weight }: Bins): Plane {
  const [size, table] = [fft.width, new Plane(count, ROWS.unweighing + 1)];
  const rows = table.layers(table.height).map(({ samples }) => samples);
  const features = rows.slice(ROWS.features);
  const gains = Array.from({ length: size }, (_, k) => differenceGain(k / size));
  const [corner, pivot] = [PINK_CORNER, PIVOT].map(differenceGain);
  const unit = (2 * Math.PI) ** 2 / size ** 2;
  rows[ROWS.weight].set(weight);
  for (let bin = 0; bin < count; bin++) {
    const x = kx[bin];
    const y = ky[bin];
    const slopeGain = gains[Math.abs(x)] + gains[y];
    rows[ROWS.pinkShape][bin] = 1 / (slopeGain + corner);
    features[SLOPE][bin] = -0.5 * Math.log(slopeGain / pivot);
    features[VARIANCE][bin] = -unit * (x * x + y * y);
    features[STRETCH][bin] = -unit * (x * x - y * y);
    features[SHEAR][bin] = -unit * 2 * x * y;
    rows[ROWS.index][bin] = fft.indexOf(x < 0 ? x + size : x, y);
    rows[ROWS.ray][bin] = Math.floor((Math.atan2(y, x) / Math.PI) * RAYS);
    rows[ROWS.unsloping][bin] = 1 / slopeGain;
    rows[ROWS.unweighing][bin] = weight[bin] && 1 / Math.sqrt(weight[bin]);
  }
  return table;
}

/** How the patches' window tapers an autocorrelation. */
export function lagWindowOf(fft: Fft): Plane {
  const [plane, window] = [fft.allocatePlane(), hann(fft.width)];
  const size = window.length;
  const overlaps = window.map((_, at) => {
    const lag = Math.min(at, size - at);
    let sum = 0;
    for (let k = lag; k < size; k++) sum += window[k] * window[k - lag];
    return sum;
  });
  for (const [y, row] of plane.layers(size).entries()) {
    row.samples.set(overlaps);
    affine(overlaps[y] / overlaps[0] ** 2, row, 0, row);
  }
  return plane;
}
