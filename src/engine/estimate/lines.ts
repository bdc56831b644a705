// Lines of print, bars and blinds repeat, which puts much of their detail at one frequency. No blur does that.

import type { GreyPicture } from "../analysis/grey-picture.js";
import { regionAround } from "../analysis/places.js";
import { median } from "../statistics.js";
import { blockMean } from "../wasm/blocks.js";
import { Fft } from "../wasm/fft.js";
import { scoped } from "../wasm/memory.js";
import { addConstant, dot, multiply } from "../wasm/pointwise.js";

/** The pieces that are read: so many each way, of this side. */
const PIECES = { across: 3, side: 96, taper: 24 };
/** In cycles a piece. Lines repeat at least this often; power is weighed as a slope's up to the other. */
const CYCLES = { least: 4, most: 9 };
/** Between two harmonics, where lines have no power and a lone edge has as much. */
const BETWEEN = 1.5;
/** Of a typical piece's detail. Most photographs have up to 0.2 at one frequency, and most pages 0.3 to 0.9. */
const LINED_SHARE = 0.3;

function peakShareOf(fft: Fft, powers: Float32Array): number {
  const { side } = PIECES;
  const powerAt = (x: number, y: number): number => {
    if (y < 0) return powerAt(-x, -y);
    return powers[fft.indexOf(x < 0 ? x + side : x, y)] * Math.min(x * x + y * y, CYCLES.most * CYCLES.most);
  };
  const around = (x: number, y: number): number => {
    let sum = 0;
    for (let i = 0; i < 9; i++) sum += powerAt(x + (i % 3) - 1, y + Math.floor(i / 3) - 1);
    return sum;
  };
  let [total, most] = [0, 0];
  for (let y = 0; y < side / 4; y++) {
    for (let x = y ? -side / 4 : 0; x < side / 4; x++) {
      const own = powerAt(x, y);
      total += own;
      // The strongest 3×3 frequencies are centred on a strong one.
      if (x * x + y * y < CYCLES.least * CYCLES.least || own < most / 9) continue;
      most = Math.max(most, around(x, y) - around(Math.round(BETWEEN * x), Math.round(BETWEEN * y)));
    }
  }
  return most / (total || 1);
}

/** Whether the picture, reduced by `scale`, is mostly lines. */
export function isLined(picture: GreyPicture, scale: number): boolean {
  const { across, side, taper } = PIECES;
  const whole = picture.sizeAt(scale);
  return scoped(() => {
    const fft = new Fft(side, side);
    const spectrum = fft.allocateSpectrum();
    const shares = Array.from({ length: across ** 2 }, (_, i) => {
      const [x, y] = [i % across, Math.floor(i / across)].map((step) => (step + 1) / (across + 1));
      const region = regionAround(x * whole.width, y * whole.height, fft, whole);
      const { values, window } = picture.piece(region, scale, taper);
      addConstant(-dot(values, window) / (side * side * blockMean(window, 0) || 1), values);
      multiply(values, window, values);
      fft.forward(values, spectrum);
      fft.multiplyConjugate(spectrum, spectrum, spectrum);
      return peakShareOf(fft, spectrum.samples);
    });
    return median(shares) > LINED_SHARE;
  });
}
