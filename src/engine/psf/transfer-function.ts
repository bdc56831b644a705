// What the PSF's modulation transfer function, the size of its spectrum, says of the work ahead.
import type { Psf } from "./psf.js";

const DIRECTIONS = [
  [1, 0],
  [0, 1],
  [1, 1],
  [1, -1],
];
const FREQUENCIES = 48;
/** Detail that comes back under this many sigmas of the noise is not recovered, and cannot ring. */
const VISIBLE_SIGMAS = 3;

/**
 * Whether the PSF's spectrum dips and rises again, as that of defocus, motion and shake does. What is lost in a dip
 * is a wave that reaches far. A Gaussian or a lens only fades, and its errors stay beside the edge that caused them.
 */
export function ringsFar(psf: Psf, sigma: number): boolean {
  return DIRECTIONS.some(([across, down]) => reboundOf(project(psf, across, down)) > VISIBLE_SIGMAS * sigma);
}

/** The spectrum of a projection is the PSF's spectrum along that direction. */
function project({ width, height, data }: Psf, across: number, down: number): Float64Array {
  const line = new Float64Array(width + height);
  const origin = down < 0 ? height : 0;
  for (let i = 0; i < data.length; i++)
    line[origin + across * (i % width) + down * Math.floor(i / width)] += data[i];
  return line;
}

/** The most that the spectrum's size rises above a lower frequency's. */
function reboundOf(line: Float64Array): number {
  let least = 1;
  let rebound = 0;
  for (let step = 1; step <= FREQUENCIES; step++) {
    const angle = (Math.PI * step) / FREQUENCIES;
    let re = 0;
    let im = 0;
    for (let i = 0; i < line.length; i++) {
      re += line[i] * Math.cos(angle * i);
      im += line[i] * Math.sin(angle * i);
    }
    const size = Math.sqrt(re * re + im * im);
    least = Math.min(least, size);
    rebound = Math.max(rebound, size - least);
  }
  return rebound;
}
