// The second half of a round, as training/search.py defines it: correlations become maps, from which the PSF is redrawn.

import type { Psf } from "../../psf/psf.js";
import { squareRoot } from "../../wasm/curves.js";
import { addWrapped, type Spectrum } from "../../wasm/fft.js";
import { pooled } from "../../wasm/layers.js";
import { Plane, scoped, tabled } from "../../wasm/memory.js";
import { addProduct, affine, blend, dot, multiply, raiseTo } from "../../wasm/pointwise.js";
import { compress } from "../../wasm/search.js";
import { logarithms } from "../../wasm/spectral.js";
import { UNet } from "../unet.js";
import { weightsOf } from "../weights.js";
import { bohman, LagGrid, lagPlane, type NormalEquations } from "./correlations.js";
import { MEMORY_LIMIT } from "./head.js";

/** On the PSF's own square. */
interface Maps {
  /** What the latent image asks to be added to the PSF, by a loose fit and by a firm one. */
  changes: Plane[];
  /** The PSFs that turn the sketch into the crop, likewise, and what the loose fit would make of the present PSF. */
  sketched: Plane[];
  /** The ripples in the crop's log spectrum that the PSF does not explain: their pull on its taps, and their cepstrum. */
  pull: Plane;
  ripples: Plane;
}

// The trainer's constants: the weights hold for these alone.
const RIDGES = [0.08, 0.8];
const LEAST = { energy: 1e-4, power: 1e-3, response: 0.01 };
export const CROSS_WINDOW_POWER = 0.25;
const PLANES = { inputs: 16, outputs: 8 };

export function energyOf(taps: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < taps.length; at++) sum += taps[at] * taps[at];
  return sum;
}

export const logEnergyOf = ({ auto }: NormalEquations): number => Math.log(auto.samples[0] + LEAST.energy);

/** A half turn about the middle tap. The first row and column have no opposite. */
function mirror(plane: Plane, out: Plane): void {
  const [turned, side] = [new Plane(plane.width, plane.height), plane.width - 1];
  turned.copyFrom(plane);
  turned.samples.reverse();
  addWrapped(turned, [0, 0], out, [1, 1], { width: side, height: side });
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
    this.#lifter = tabled(`lifter ${side}`, () =>
      lagPlane(2 * side, (x, y) => (x * x + y * y) / (x * x + y * y + 2)),
    );
    this.#power = this.#grid.powerOf(auto, this.#autoWindow, 1 / (auto.samples[0] + 1e-12));
  }

  /**
   * The next PSF, from the fits of the latent image and of the sketch; how far that has `moved`, by Hellinger's distance squared;
   * and what the head reads: the features where the PSF's light is, and the largest of the coarse ones.
   */
  run(
    psf: Psf,
    fits: NormalEquations[],
    conditions: number[],
  ): { psf: Psf; moved: number; summary: number[] } {
    return scoped(() => {
      const side = this.#side;
      const [taps, next, work] = [0, 1, 2].map(() => new Plane(side, side));
      const [stack, out] = [PLANES.inputs, PLANES.outputs].map((count) => new Plane(side, count * side));
      taps.samples.set(psf.data);
      const maps = this.#mapsOf(psf, dot(taps, taps), fits);
      const [root, proposed] = stack.layers(PLANES.inputs);
      this.#describe(taps, maps, stack);
      const coarse = this.#net.encode(stack, conditions);
      this.#net.decode(out);
      // Four times the root of each new tap.
      const [growth, lift, towardsFit, towardsSketch] = out.layers(PLANES.outputs);
      blend(2, root, 1, lift, next);
      addProduct(growth, root, next);
      blend(1, proposed, -1, root, work);
      addProduct(towardsFit, work, next);
      compress(1, maps.sketched[0], work);
      addProduct(towardsSketch, work, next);
      raiseTo(0, next);
      squareRoot(taps, work);
      if (!(dot(next, next) > 0)) next.copyFrom(work);
      affine(1 / Math.sqrt(dot(next, next)), next, 0, next);
      blend(1, next, -1, work, work);
      multiply(next, next, next);
      const summary = [...pooled(this.#net.memory, next).means, ...pooled(coarse).peaks];
      this.#net.memory.clamp(MEMORY_LIMIT);
      return { psf: { ...psf, data: new Float64Array(next.samples) }, moved: dot(work, work), summary };
    });
  }

  #mapsOf(psf: Psf, energy: number, fits: NormalEquations[]): Maps {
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
      maps.push(grid.mapOf(response, power, inverses[0]));
      for (const map of maps) affine(1 / Math.sqrt(dot(map, map) * energy + 1e-12), map, 0, map);
      return maps;
    });
    const [passed, cepstrum] = [grid.allocateSpectrum(), grid.allocatePlane()];
    grid.multiplyConjugate(response, response, passed);
    const inverse = grid.inverseOf(passed, LEAST.response);
    affine(1, this.#power, LEAST.power, passed);
    multiply(passed, inverse, passed);
    logarithms(passed, passed);
    grid.keepReal(passed);
    grid.inverse(passed, cepstrum);
    const ripples = grid.spectrumOf(cepstrum, this.#lifter, 1);
    return { changes, sketched, pull: grid.mapOf(ripples, response, inverse), ripples: grid.mapOf(ripples) };
  }

  /** Fills the network's input. Everything is relative to the PSF's usual tap, so that its size does not matter. */
  #describe(taps: Plane, { changes, sketched, pull, ripples }: Maps, stack: Plane): void {
    const [usual, inputs] = [dot(taps, taps), stack.layers(PLANES.inputs)];
    const [loose, firm, expected] = sketched;
    affine(4 / usual, taps, 0, inputs[0]);
    squareRoot(inputs[0], inputs[0]);
    blend(1, taps, 1, changes[0], inputs[1]);
    compress(1 / usual, inputs[1], inputs[1]);
    affine(2, inputs[1], 0, inputs[1]);
    mirror(inputs[0], inputs[2]);
    affine(0.5, inputs[2], 0, inputs[2]);
    inputs[3].samples.fill(1);
    compress(4 / usual, changes[0], inputs[4]);
    compress(12 / usual, changes[1], inputs[5]);
    compress(2, loose, inputs[6]);
    compress(2, firm, inputs[7]);
    blend(1, loose, -1, expected, inputs[8]);
    compress(4, inputs[8], inputs[8]);
    mirror(inputs[6], inputs[9]);
    compress(0.1 * usual ** -0.75, pull, inputs[10]);
    compress(4, ripples, inputs[11]);
  }
}
