import type { Psf } from "../../psf/psf.js";
import type { Fft } from "../../wasm/fft.js";

/** Frequencies of about one radius at which the blur passes about the same share, taken together. */
export interface SpectrumCell {
  count: number;
  /** In cycles a pixel. */
  radius: number;
  /** The mean of |K|² · radius^−SCENE_SLOPE: the blurred scene's expected shape. */
  signal: number;
  /** The mean of |K|². */
  passed: number;
}

/** The power of photographs falls about as this power of the frequency. */
export const SCENE_SLOPE = 2.5;
/** Frequencies nearer than this to an axis hold walls, horizons and lines of text, which no even model fits. */
const AXIS_BINS = 2;
/** Cells for each factor of e in radius. In |K|² there is one. */
const RADIUS_CELLS = 5;
/** Under e to this power, the blur passes nothing. */
const LEAST_LOG_GAIN = -20;

/** Sorts the frequencies of a square Hann-windowed patch into cells. `meanPowers` averages a spectrum over each. */
export function spectrumCellsOf(
  psf: Psf,
  fft: Fft,
): { cells: SpectrumCell[]; meanPowers(power: Float32Array): Float64Array } {
  const side = fft.width;
  const { samples } = fft.response(psf);
  const passed = new Float64Array((side / 2 + 1) * side);
  const radii = new Float64Array(passed.length);
  const scene = new Float64Array(passed.length);
  for (let i = 0; i < passed.length; i++) {
    const kx = i % side;
    const ky = (i - kx) / side;
    const at = fft.indexOf(kx, ky);
    passed[i] = samples[at] * samples[at] + samples[at + 4] * samples[at + 4];
    radii[i] = Math.sqrt(Math.max(1, Math.min(kx, side - kx) ** 2 + ky * ky)) / side;
    scene[i] = radii[i] ** -SCENE_SLOPE;
  }
  const signal = passed.map((share, i) => share * scene[i]);
  const cells: SpectrumCell[] = [];
  const numbers = new Map<number, number>();
  const cellOf = new Int32Array(samples.length).fill(-1);
  for (let ky = AXIS_BINS; ky < side / 2; ky++) {
    for (let kx = AXIS_BINS; kx <= side - AXIS_BINS; kx++) {
      const i = ky * side + kx;
      const leaked = windowed(signal, side, i);
      const gain = Math.max(LEAST_LOG_GAIN, Math.round(Math.log(leaked / scene[i])));
      const key = 64 * Math.round(RADIUS_CELLS * Math.log(radii[i])) + gain;
      const number = numbers.get(key) ?? cells.push({ count: 0, radius: 0, signal: 0, passed: 0 }) - 1;
      numbers.set(key, number);
      cellOf[fft.indexOf(kx, ky)] = number;
      const cell = cells[number];
      cell.count++;
      cell.radius += (radii[i] - cell.radius) / cell.count;
      cell.signal += (leaked - cell.signal) / cell.count;
      cell.passed += (passed[i] - cell.passed) / cell.count;
    }
  }
  function meanPowers(power: Float32Array): Float64Array {
    const sums = new Float64Array(cells.length);
    for (let i = 0; i < cellOf.length; i++) if (cellOf[i] >= 0) sums[cellOf[i]] += power[i];
    return sums.map((sum, number) => sum / cells[number].count);
  }
  return { cells, meanPowers };
}

/** A Hann window spreads each frequency's power over its neighbours by (1, 4, 1) / 6 along each axis. */
function windowed(spectrum: Float64Array, side: number, at: number): number {
  const above = spectrum[at - side - 1] + 4 * spectrum[at - side] + spectrum[at - side + 1];
  const below = spectrum[at + side - 1] + 4 * spectrum[at + side] + spectrum[at + side + 1];
  return (above + below + 4 * (spectrum[at - 1] + 4 * spectrum[at] + spectrum[at + 1])) / 36;
}
