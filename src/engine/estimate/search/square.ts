// PSFs on the even squares that the search draws them on.
import { normalisedPsf, type Psf } from "../../psf/psf.js";
import { centroidOf, forEachTap, tabulate, tapAt } from "../../psf/taps.js";
import { trimZeros } from "../../psf/trim.js";
import { fftSize } from "../../wasm/fft.js";

/** The rest of a PSF's light may be haze. */
const REACHED_SHARE = 0.98;

/** How far from the centroid, across or down, nearly all of the light lies. */
export function reachOf(psf: Psf): number {
  const { x, y } = centroidOf(psf);
  const rings = new Float64Array(psf.width + psf.height);
  forEachTap(psf, (tap, dx, dy) => {
    rings[Math.round(Math.max(Math.abs(dx - x), Math.abs(dy - y)))] += tap;
  });
  let [reach, light] = [0, rings[0]];
  while (light < REACHED_SHARE) light += rings[++reach];
  return reach;
}

/** The networks know no smaller square than the `least`. A PSF needs `room` to grow, and a `margin` of samples. */
const SIDE = { least: 24, room: 1.2, margin: 3 };

/** The side of a square for the PSF once it is enlarged by `factor`, with a further `margin`. */
export const sideFor = (psf: Psf, factor: number, margin = 0): number =>
  fftSize(Math.max(SIDE.least, 2 * (factor * reachOf(psf) * SIDE.room + SIDE.margin + margin)));

/** Enlarged by `factor`, and with its centroid moved to the middle: by whole taps if that is 1, which blurs nothing. */
export function onSquare(psf: Psf, side: number, factor = 1): Psf {
  const { x, y } = centroidOf(psf);
  const [right, below] = [x, y].map((shift) => (factor > 1 ? factor * shift : Math.round(shift)));
  const data = new Float64Array(side * side);
  for (let row = 0, at = 0; row < side; row++) {
    const down = (row - side / 2 + below) / factor;
    for (let column = 0; column < side; column++) {
      const across = (column - side / 2 + right) / factor;
      const [left, top] = [Math.floor(across), Math.floor(down)];
      const along = (line: number): number =>
        (left + 1 - across) * tapAt(psf, left, line) + (across - left) * tapAt(psf, left + 1, line);
      data[at++] = (top + 1 - down) * along(top) + (down - top) * along(top + 1) + 1e-12;
    }
  }
  return normalisedPsf(side, side, data);
}

/** The taps where they are, on a square of this side. */
export function onSide(psf: Psf, side: number): Psf {
  const tap = (_: unknown, at: number): number =>
    tapAt(psf, (at % side) - side / 2, Math.floor(at / side) - side / 2) + 1e-12;
  return normalisedPsf(side, side, Float64Array.from({ length: side * side }, tap));
}

/** A square's taps with odd sides, as all other PSFs have. */
export function centred(square: Psf): Psf {
  const { width, height, data } = tabulate(square.width / 2, square.width / 2, (x, y) => tapAt(square, x, y));
  return trimZeros(normalisedPsf(width, height, data));
}
