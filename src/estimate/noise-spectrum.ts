import type { Psf } from "../psf/psf.js";
import type { Fft } from "../wasm/fft.js";

/** Frequencies of about one radius at which the blur passes about the same share, taken together. */
interface Cell {
  count: number;
  /** In cycles a pixel. */
  radius: number;
  /** The mean of |K|² · radius^−2.5: the blurred signal's expected shape. */
  signal: number;
  /** The mean of |K|². */
  passed: number;
  /** The mean power of each layer. */
  power: number;
}

export const FIT = {
  slope: 2.5,
  lowest: 2.5,
  radiusCells: 5,
  gainCells: 1,
  rounds: 100,
  colour1: 0.25,
  colour2: 0.12,
  evidence: 0.01,
  leak: 1,
};

/** The sigma of the noise in patches whose mean Hann-windowed power spectrum, by `Fft.indexOf`, is each of `powers`. */
export function fitNoise(powers: Float64Array[], psf: Psf, fft: Fft): number[] {
  const { cells, cellOf } = gatherCells(psf, fft);
  return powers.map((power) => {
    for (const cell of cells) cell.power = 0;
    for (let i = 0; i < cellOf.length; i++) {
      if (cellOf[i] >= 0) cells[cellOf[i]].power += power[i] / cells[cellOf[i]].count;
    }
    return Math.sqrt(noiseVariance(cells));
  });
}

function gatherCells(psf: Psf, fft: Fft): { cells: Cell[]; cellOf: Int32Array } {
  const side = fft.width;
  const half = side / 2;
  const { samples } = fft.response(psf);
  const passed = new Float64Array((half + 1) * side);
  const signal = new Float64Array(passed.length);
  const radiusAt = (kx: number, ky: number): number =>
    Math.sqrt(Math.min(kx, side - kx) ** 2 + ky ** 2) / side;
  for (let ky = 0; ky <= half; ky++) {
    for (let kx = 0; kx < side; kx++) {
      const at = fft.indexOf(kx, ky);
      passed[ky * side + kx] = samples[at] ** 2 + samples[at + 4] ** 2;
      signal[ky * side + kx] = passed[ky * side + kx] * Math.max(radiusAt(kx, ky), 1 / side) ** -FIT.slope;
    }
  }
  const cells: Cell[] = [];
  const numbers = new Map<number, number>();
  const cellOf = new Int32Array(samples.length).fill(-1);
  for (let ky = 1; ky < half; ky++) {
    for (let kx = 0; kx < side; kx++) {
      const radius = radiusAt(kx, ky);
      if (radius * side < FIT.lowest) continue;
      const leaked = windowed(signal, side, kx, ky);
      const gain = Math.max(-20, Math.round(FIT.gainCells * Math.log(leaked * radius ** FIT.slope)));
      const key = 64 * Math.round(FIT.radiusCells * Math.log(radius)) + gain;
      if (!numbers.has(key))
        numbers.set(key, cells.push({ count: 0, radius: 0, signal: 0, passed: 0, power: 0 }) - 1);
      const number = numbers.get(key) as number;
      const cell = cells[number];
      cellOf[fft.indexOf(kx, ky)] = number;
      cell.count++;
      cell.radius += (radius - cell.radius) / cell.count;
      cell.signal += (leaked - cell.signal) / cell.count;
      cell.passed += (passed[ky * side + kx] - cell.passed) / cell.count;
    }
  }
  return { cells, cellOf };
}

/** A Hann window spreads each frequency's power over its neighbours by (1, 4, 1) / 6 along each axis. */
function windowed(spectrum: Float64Array, side: number, kx: number, ky: number): number {
  const left = (kx + side - 1) % side;
  const right = (kx + 1) % side;
  let sum = 0;
  for (let row = (ky - 1) * side; row <= (ky + 1) * side; row += side) {
    sum +=
      (row === ky * side ? 4 : 1) * (spectrum[row + left] + 4 * spectrum[row + kx] + spectrum[row + right]);
  }
  return sum / 36;
}

const SIGNAL_TERMS = 3;

/** The shapes whose non-negative mix models a cell's power: the signal's, then white noise, then other noise. */
function shapesAt({ radius, signal }: Cell): number[] {
  const below = (corner: number): number => 1 / (1 + (radius / corner) ** 6);
  return [
    signal * radius,
    signal,
    signal / radius,
    1,
    below(FIT.colour1),
    below(FIT.colour2),
    FIT.leak * radius ** -FIT.slope,
  ];
}

function noiseVariance(cells: Cell[]): number {
  if (!cells.every((cell) => cell.power > 0)) return 0;
  const shapes = cells.map(shapesAt);
  const white = fitMix(cells, shapes, SIGNAL_TERMS + 1);
  const coloured = fitMix(cells, shapes, shapes[0].length);
  const { mix } = white.misfit - coloured.misfit > FIT.evidence ? coloured : white;
  let weighted = 0;
  let total = 0;
  for (const [i, { count, passed, radius, signal: shape }] of cells.entries()) {
    const terms = mix.map((amount, j) => amount * shapes[i][j]);
    const signal = terms.slice(0, SIGNAL_TERMS).reduce((sum, term) => sum + term);
    const noise = terms.slice(SIGNAL_TERMS).reduce((sum, term) => sum + term);
    // Noise matters where deblurring amplifies it: weigh by a Wiener filter's gain.
    const sharp = signal / (shape * radius ** FIT.slope + 1e-30);
    const weight = count * passed * (sharp / (signal + noise)) ** 2;
    weighted += weight * noise;
    total += weight;
  }
  return total > 0 ? weighted / total : mix[SIGNAL_TERMS];
}

/** Maximises the Whittle likelihood of the first `terms` shapes by multiplicative steps, which keep the mix positive. */
function fitMix(cells: Cell[], shapes: number[][], terms: number): { mix: number[]; misfit: number } {
  const mix = Array.from(
    { length: terms },
    (_, j) => Math.min(...cells.map((cell, i) => cell.power / (shapes[i][j] + 1e-30))) / 2,
  );
  const up = new Float64Array(terms);
  const down = new Float64Array(terms);
  const model = (shape: number[]): number => {
    let sum = 0;
    for (let j = 0; j < terms; j++) sum += mix[j] * shape[j];
    return sum;
  };
  for (let round = 0; round < FIT.rounds; round++) {
    up.fill(0);
    down.fill(0);
    for (let i = 0; i < cells.length; i++) {
      const expected = model(shapes[i]);
      const weight = cells[i].count / expected;
      const ratio = cells[i].power / expected;
      for (let j = 0; j < terms; j++) {
        up[j] += weight * shapes[i][j] * ratio;
        down[j] += weight * shapes[i][j];
      }
    }
    for (let j = 0; j < terms; j++) if (down[j] > 0) mix[j] *= up[j] / down[j];
  }
  let misfit = 0;
  let count = 0;
  for (const [i, cell] of cells.entries()) {
    const ratio = cell.power / model(shapes[i]);
    misfit += cell.count * (ratio - 1 - Math.log(ratio));
    count += cell.count;
  }
  return { mix, misfit: misfit / count };
}
