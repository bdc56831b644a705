// The power in rings of frequency, in a window round each node of a grid.

import type { Luminance } from "../../analysis/luminance.js";
import { Fft } from "../../wasm/fft.js";
import { scoped } from "../../wasm/memory.js";

/** The window's side, in samples. Ring k holds the frequencies of about k cycles across it. */
export const SIDE = 48;
export const RINGS = SIDE / 2;
/** The window is this power of a sine: a little wider than Hann's, to resolve a large disc's zeros. */
const TAPER_POWER = 1.5;

/** Where each frequency lies in a spectrum, its ring, and the weight that makes the ring's mean and undoes the Laplacian. */
function binsOf(fft: Fft): { at: number; ring: number; weight: number }[] {
  const curvature = (k: number): number => 4 * Math.sin((Math.PI * k) / SIDE) ** 2;
  const bins = Array.from({ length: SIDE * RINGS }, (_, i) => [i % SIDE, Math.floor(i / SIDE)])
    .map(([kx, ky]) => ({ kx, ky, ring: Math.round(Math.hypot(Math.min(kx, SIDE - kx), ky)) }))
    .filter(({ kx, ky, ring }) => ring > 0 && ring < RINGS && (ky > 0 || kx < RINGS));
  const counts = new Uint16Array(RINGS);
  for (const { ring } of bins) counts[ring]++;
  return bins.map(({ kx, ky, ring }) => ({
    at: fft.indexOf(kx, ky),
    ring,
    weight: 1 / (counts[ring] * (curvature(kx) + curvature(ky)) ** 2),
  }));
}

/** Row by row, for nodes that lie evenly from corner to corner. The picture, reduced by `scale`, is over `SIDE` + 1 each way. */
export function ringPowers(picture: Luminance, scale: number, columns: number, rows: number): Float64Array[] {
  const taper = Float32Array.from(
    { length: SIDE },
    (_, at) => Math.sin((Math.PI * (at + 0.5)) / SIDE) ** TAPER_POWER,
  );
  const startOf = (node: number, nodes: number, length: number): number =>
    Math.round(Math.max(0, Math.min(length - SIDE - 2, (node * length) / (nodes - 1) - SIDE / 2 - 1)));
  return scoped(() => {
    const fft = new Fft(SIDE, SIDE);
    const [window, spectrum, bins] = [fft.allocatePlane(), fft.allocateSpectrum(), binsOf(fft)];
    const powers: Float64Array[] = [];
    for (let row = 0; row < rows; row++) {
      const top = scale * startOf(row, rows, Math.floor(picture.height / scale));
      const strip = { left: 0, top, width: picture.width, height: scale * (SIDE + 2) };
      const { data, width } = picture.read(strip, scale);
      for (let column = 0; column < columns; column++) {
        const [left, { samples }] = [startOf(column, columns, width), window];
        // The Laplacian's spectrum is nearly flat, so the low frequencies do not leak into the zeros.
        for (let y = 0, to = 0; y < SIDE; y++) {
          for (let x = 0, at = (y + 1) * width + left + 1; x < SIDE; x++, at++) {
            const bump = 4 * data[at] - data[at - 1] - data[at + 1] - data[at - width] - data[at + width];
            samples[to++] = taper[x] * taper[y] * bump;
          }
        }
        fft.forward(window, spectrum);
        const [own, parts] = [new Float64Array(RINGS), spectrum.samples];
        for (const { at, ring, weight } of bins) own[ring] += weight * (parts[at] ** 2 + parts[at + 4] ** 2);
        powers.push(own);
      }
    }
    return powers;
  });
}
