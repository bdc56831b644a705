/** Sample `j` of the orthonormal 4-point DCT's basis vector `k`. */
const basis = (k, j) => (k === 0 ? 0.5 : Math.SQRT1_2 * Math.cos((Math.PI * k * (2 * j + 1)) / 8));

const SIXTEEN = Array.from({ length: 16 }, (_, i) => i);

/** Sample `i` of the 4×4 window's band `band`, both counted row by row. */
export const atom = (band, i) => basis(band >> 2, i >> 2) * basis(band & 3, i & 3);

/** Every 4×4 window of a plane: its corner, its samples' indices, and its coefficients with the mean as 0. */
export function windowsOf({ samples, width, height }) {
  const windows = [];
  for (let y = 0; y + 4 <= height; y++) {
    for (let x = 0; x + 4 <= width; x++) {
      const indices = SIXTEEN.map((i) => (y + (i >> 2)) * width + x + (i & 3));
      const coefficients = SIXTEEN.map((band) =>
        band === 0 ? 0 : indices.reduce((sum, at, i) => sum + samples[at] * atom(band, i), 0),
      );
      windows.push({ x, y, indices, coefficients });
    }
  }
  return windows;
}

/** The summed energies of the two next lower frequencies. */
export const parentsOf = (energies, band) =>
  (band >= 4 ? energies[band - 4] : 0) + (band & 3 ? energies[band - 1] : 0);
