// Rounds of the search on one crop. Each sharpens it under the present PSF, correlates, and redraws the PSF.
import type { Psf } from "../../psf/psf.js";
import { Plane } from "../../wasm/memory.js";
import { correlate, type NormalEquations } from "./correlations.js";
import { type Reading, readHead } from "./head.js";
import { energyOf, KernelStep, logEnergyOf } from "./kernel-step.js";
import { type Crop, LatentStep } from "./latent-step.js";

/** All that is carried from one crop or level to the next. */
export interface Estimate {
  /** A square whose side is an FFT size, and at most half of the crop's. */
  psf: Psf;
  reading: Reading;
}

/** The reading that stands for knowing the tone. */
const SURE_LIGHT = 2;

/** Holds WASM memory: use it within one `scoped` call. */
export class Rounds {
  estimate: Estimate;
  /** The last round's fits: of a change in the PSF to the latent image, and of a PSF to the sketch. */
  readonly fits: NormalEquations[];
  /** How far the last round moved the PSF, by Hellinger's distance squared. */
  moved = Infinity;
  readonly #latentStep: LatentStep;
  readonly #kernelStep: KernelStep;
  readonly #isFullSize: boolean;
  readonly #known: Partial<Reading>;
  #age = 0;

  /** Without `isLight`, each round goes by the head's reading of it. */
  constructor(crop: Crop, start: Estimate, isFullSize: boolean, isLight?: boolean) {
    const side = start.psf.width;
    this.estimate = start;
    this.#isFullSize = isFullSize;
    this.#known = isLight === undefined ? {} : { light: isLight ? SURE_LIGHT : -SURE_LIGHT };
    this.#latentStep = new LatentStep(crop);
    this.fits = [0, 1].map(() => ({
      cross: new Plane(2 * side, 2 * side),
      auto: new Plane(2 * side, 2 * side),
    }));
    this.#correlate(0, 0, this.fits[0]);
    this.#kernelStep = new KernelStep(side, this.fits[0].auto);
  }

  get latent(): Plane {
    return this.#latentStep.latent;
  }

  /** One round, from the last one's PSF or from another of its size. */
  advance(psf = this.estimate.psf): void {
    const reading = { ...this.estimate.reading, ...this.#known };
    const conditions = [
      Number(this.#age === 0),
      1 / (1 + this.#age++),
      0.4 * Math.log(energyOf(psf.data)) + 1,
      Number(this.#isFullSize),
      ...[reading.error, reading.noise, reading.light].map((value) => Math.min(2, Math.max(-2, value / 2))),
    ];
    const ofLatent = this.#latentStep.run(psf, reading, conditions);
    for (const [i, fit] of this.fits.entries()) {
      this.#correlate(i, 2 + i, fit);
      conditions.push(0.3 * logEnergyOf(fit) - 1.5);
    }
    const next = this.#kernelStep.run(psf, this.fits, conditions);
    this.moved = next.moved;
    const summary = [...ofLatent, ...next.summary].map((value) => value / 2);
    this.estimate = {
      psf: next.psf,
      reading: readHead([...summary, ...conditions, 0.4 * Math.log(this.moved + 1e-4) + 1]),
    };
  }

  #correlate(source: number, target: number, out: NormalEquations): void {
    const { fft, slopes } = this.#latentStep;
    correlate(fft, slopes.part(fft.height, 2 * source, 2), slopes.part(fft.height, 2 * target, 2), out);
  }
}
