// Proposals compete on what they restore. The best explains the picture and its spectrum, and leaves it sharp.
import { LEAST_SPREAD, Scout } from "../network/scout.js";
import type { Blur } from "../psf/psf.js";
import { weightOf } from "./look.js";
import { explain } from "./spectral/evidence.js";
import type { View } from "./spectral/view.js";
import type { Subject } from "./subject.js";
import { Trial, type TrialSize } from "./trial.js";

/** The weights of the three logarithms. They were fitted to pick the highest gain on simulated camera shots. */
const WEIGHTS = { unexplained: 1, blurLeft: 1.1, ripples: 0.75 };
/** Less than these is rounding, and chance. */
const LEAST = { unexplained: 0.02, ripples: 0.02 };

const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** Holds WASM memory: use it within one `scoped` call. */
export class Judge {
  readonly #trial: Trial;
  readonly #scout: Scout;
  readonly #views: View[];

  constructor(subject: Subject, isLight: boolean, size: TrialSize, views: View[]) {
    this.#trial = new Trial(subject, isLight, size);
    this.#scout = new Scout(this.#trial.fft.width, this.#trial.fft.height);
    this.#views = views;
  }

  /** Lower is better. */
  costOf(proposal: Blur): number {
    const pieces = this.#trial.run(proposal, (tried) => ({
      unexplained: tried.unexplained,
      readings: this.#scout.inspect(tried),
    }));
    const readings = pieces.flatMap((piece) => piece.readings);
    const unexplained = Math.log(
      sum(pieces.map((piece) => piece.unexplained)) / pieces.length + LEAST.unexplained,
    );
    const blurLeft =
      sum(readings.map((own) => weightOf(own) * Math.log(own.spread + LEAST_SPREAD))) /
      (sum(readings.map(weightOf)) || 1);
    // The spectra of a frame whose focus varies fit no one disc.
    const spectra = explain(this.#views, proposal.description.startsWith("defocus") ? null : proposal.psf);
    const ripples = Math.log(Math.max(0, spectra.ripples) + LEAST.ripples);
    return WEIGHTS.unexplained * unexplained + WEIGHTS.blurLeft * blurLeft + WEIGHTS.ripples * ripples;
  }
}
