// The second half of a round, as training/search.py defines it: correlations become maps, from which the PSF is redrawn.
import type { Psf } from "../../psf/psf.js";
import type { Spectrum } from "../../wasm/fft.js";
import type { FeatureMap } from "../../wasm/layers.js";
import { Plane, scoped } from "../../wasm/memory.js";
import { UNet } from "../unet.js";
import { weightsOf } from "../weights.js";
import { bohman, LagGrid, lagPlane, type NormalEquations } from "./correlations.js";
import { MEMORY_LIMIT } from "./head.js";

/** On the PSF's own square. */
interface Maps {
  /** What the latent image asks to be added to the PSF, by a loose fit and by a firm one. */
  changes: Float64Array[];
  /** The PSFs that turn the sketch into the crop, likewise, and what the loose fit would make of the present PSF. */
  sketched: Float64Array[];
  /** The ripples in the crop's log spectrum that the PSF does not explain: their pull on its taps, and their cepstrum. */
  pull: Float64Array;
  ripples: Float64Array;
}

// The trainer's constants: the weights hold for these alone.
const RIDGES = [0.08, 0.8];
const LEAST = { energy: 1e-4, power: 1e-3, response: 0.01 };
export const CROSS_WINDOW_POWER = 0.25;
const PLANES = { inputs: 16, outputs: 8 };

const compressed = (value: number): number => value / Math.sqrt(Math.abs(value) + 0.1);

export function energyOf(taps: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < taps.length; at++) sum += taps[at] * taps[at];
  return sum;
}

export const logEnergyOf = ({ auto }: NormalEquations): number => Math.log(auto.samples[0] + LEAST.energy);

/** The features where the PSF's light is, and the largest of the coarse ones. */
function summaryOf(fine: FeatureMap, taps: Float64Array, coarse: FeatureMap): number[] {
  const [means, peaks] = [new Float64Array(fine.channels), new Float64Array(coarse.channels).fill(-Infinity)];
  for (let y = 0; y < fine.height; y++) {
    const row = fine.row(y);
    for (let x = 0; x < fine.width; x++) {
      const tap = taps[y * fine.width + x];
      if (tap > 0) for (let c = 0; c < means.length; c++) means[c] += tap * row[x * means.length + c];
    }
  }
  for (let y = 0; y < coarse.height; y++)
    for (let at = 0, row = coarse.row(y); at < row.length; at++)
      peaks[at % peaks.length] = Math.max(peaks[at % peaks.length], row[at]);
  return [...means, ...peaks];
}

/** For PSFs of one even side. Holds WASM memory: use it within one `scoped` call. */
export class KernelStep {
  readonly #side: number;
  readonly #grid: LagGrid;
  readonly #net: UNet;
  readonly #crossWindow: Plane;
  readonly #autoWindow: Plane;
  readonly #lifter: Plane;
  readonly #power: Spectrum;

  /** `auto` is the autocorrelation of the crop's own slopes. */
  constructor(side: number, auto: Plane) {
    this.#side = side;
    this.#grid = new LagGrid(side);
    this.#net = new UNet(weightsOf("search"), side, side, "kernel_net");
    this.#crossWindow = bohman(2 * side, CROSS_WINDOW_POWER);
    this.#autoWindow = bohman(2 * side, 1);
    // The cepstrum's first terms hold the scene's own smooth spectrum.
    this.#lifter = lagPlane(2 * side, (x, y) => (x * x + y * y) / (x * x + y * y + 2));
    this.#power = this.#grid.powerOf(auto, this.#autoWindow, 1 / (auto.samples[0] + 1e-12));
  }

  /** The next PSF, from the fits of the latent image and of the sketch, and what the head reads of it. */
  run(psf: Psf, fits: NormalEquations[], conditions: number[]): { psf: Psf; summary: number[] } {
    return scoped(() => {
      const [side, { length }] = [this.#side, psf.data];
      const stack = new Plane(side, PLANES.inputs * side);
      const maps = this.#mapsOf(psf, fits);
      this.#describe(psf.data, maps, stack);
      const out = new Plane(side, PLANES.outputs * side);
      const coarse = this.#net.encode(stack, conditions);
      this.#net.decode(out);
      const [given, told, data] = [stack.samples, out.samples, new Float64Array(length)];
      let total = 0;
      for (let at = 0; at < length; at++) {
        const [root, proposed, sketched] = [given[at] / 2, given[length + at] / 2, maps.sketched[0][at]];
        const redrawn =
          root * (1 + 0.5 * told[at]) +
          0.25 * told[length + at] +
          0.5 * told[2 * length + at] * (proposed - root) +
          0.25 * told[3 * length + at] * compressed(sketched);
        data[at] = Math.max(0, redrawn) ** 2;
        total += data[at];
      }
      const next = total > 0 ? { ...psf, data: data.map((tap) => tap / total) } : psf;
      const summary = summaryOf(this.#net.memory, next.data, coarse);
      this.#net.memory.clamp(MEMORY_LIMIT);
      return { psf: next, summary };
    });
  }

  #mapsOf(psf: Psf, fits: NormalEquations[]): Maps {
    const grid = this.#grid;
    const response = grid.response(psf);
    const [changes, sketched] = fits.map((fit, i) => {
      const gain = Math.exp(-logEnergyOf(fit));
      const cross = grid.spectrumOf(fit.cross, this.#crossWindow, gain);
      const power = grid.powerOf(fit.auto, this.#autoWindow, gain);
      const inverses = RIDGES.map((ridge) => grid.inverseOf(power, ridge));
      const maps = inverses.map((inverse) => grid.mapOf(cross, inverse));
      if (i === 0) return maps;
      // A sketch has no known contrast, so its maps are brought to the PSF's own norm.
      return [...maps, grid.mapOf(response, power, inverses[0])].map((map) => {
        const norm = Math.sqrt(energyOf(map) * energyOf(psf.data) + 1e-12);
        return map.map((value) => value / norm);
      });
    });
    const [passed, cepstrum] = [grid.allocateSpectrum(), grid.allocatePlane()];
    grid.multiplyConjugate(response, response, passed);
    const inverse = grid.inverseOf(passed, LEAST.response);
    const [seen, undone] = [this.#power.samples, inverse.samples];
    grid.inverse(
      grid.real((at) => Math.log((seen[at] + LEAST.power) * undone[at]), passed),
      cepstrum,
    );
    const ripples = grid.spectrumOf(cepstrum, this.#lifter, 1);
    return { changes, sketched, pull: grid.mapOf(ripples, response, inverse), ripples: grid.mapOf(ripples) };
  }

  /** Fills the network's input. Everything is relative to the PSF's usual tap, so that its size does not matter. */
  #describe(taps: Float64Array, { changes, sketched, pull, ripples }: Maps, stack: Plane): void {
    const [side, height] = [this.#side, energyOf(taps)];
    const [loose, firm, expected] = sketched;
    const [{ samples }, { length }, pullGain] = [stack, taps, 0.1 * height ** -0.75];
    for (let at = 0; at < length; at++) {
      const mirror = at < side || at % side === 0 ? -1 : length + side - at;
      samples[at] = 2 * Math.sqrt(taps[at] / height);
      samples[length + at] = 2 * compressed((taps[at] + changes[0][at]) / height);
      samples[2 * length + at] = mirror < 0 ? 0 : Math.sqrt(taps[mirror] / height);
      samples[3 * length + at] = 1;
      samples[4 * length + at] = compressed((4 * changes[0][at]) / height);
      samples[5 * length + at] = compressed((12 * changes[1][at]) / height);
      samples[6 * length + at] = compressed(2 * loose[at]);
      samples[7 * length + at] = compressed(2 * firm[at]);
      samples[8 * length + at] = compressed(4 * (loose[at] - expected[at]));
      samples[9 * length + at] = mirror < 0 ? 0 : compressed(2 * loose[mirror]);
      samples[10 * length + at] = compressed(pullGain * pull[at]);
      samples[11 * length + at] = compressed(4 * ripples[at]);
    }
  }
}
