// Proposals compete on what they restore. The best explains the picture and its spectrum, and leaves it sharp.

import type { Subject } from "../../analysis/subject.js";
import { LEAST_SPREAD, type Reading, Scout } from "../../network/scout.js";
import type { Blur } from "../../psf/psf.js";
import { sum } from "../../statistics.js";
import { weightOf } from "../look.js";
import { explain } from "../spectral/evidence.js";
import type { View } from "../spectral/view.js";
import { Trial, type TrialSize } from "../trial.js";

/** The weights of the three logarithms. They were fitted to pick the highest gain on simulated camera shots. */
const WEIGHTS = { unexplained: 1, blurLeft: 1.1, ripples: 0.75 };
/** Less than these is rounding, and chance. */
const LEAST = { unexplained: 0.02, ripples: 0.02 };

/** After each piece, proposals that are this far behind the best are not tried on the rest. One piece with a lamp in it can mislead. */
const HOPELESS = [1.7, 0.9, 0.6];

export interface Proposal {
  blur: Blur;
  /** What is known against it beforehand. */
  handicap: number;
}

interface Outcome {
  unexplained: number;
  readings: Reading[];
}

function costOfTrials(outcomes: Outcome[]): number {
  const readings = outcomes.flatMap((outcome) => outcome.readings);
  const unexplained = sum(outcomes.map((outcome) => outcome.unexplained)) / outcomes.length;
  const blurLeft =
    sum(readings.map((own) => weightOf(own) * Math.log(own.spread + LEAST_SPREAD))) /
    (sum(readings.map(weightOf)) || 1);
  return WEIGHTS.unexplained * Math.log(unexplained + LEAST.unexplained) + WEIGHTS.blurLeft * blurLeft;
}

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

  /** The proposals that have any hope, the best first. A lower cost is better. */
  ranked<Own extends Proposal>(proposals: Own[]): (Own & { cost: number })[] {
    let running = proposals.map((proposal) => {
      const known = proposal.handicap + this.#costOfRipples(proposal.blur);
      return { proposal, known, cost: known, outcomes: [] as Outcome[] };
    });
    for (let piece = 0; piece < this.#trial.count && running.length > 1; piece++) {
      for (const runner of running) {
        runner.outcomes.push(
          this.#trial.run(piece, runner.proposal.blur, (tried) => ({
            unexplained: tried.unexplained,
            readings: this.#scout.inspect(tried),
          })),
        );
        runner.cost = runner.known + costOfTrials(runner.outcomes);
      }
      const [best] = running.sort((a, b) => a.cost - b.cost);
      running = running.filter(
        ({ cost }) => !(cost > best.cost + (HOPELESS[piece] ?? Number.POSITIVE_INFINITY)),
      );
    }
    return running.map(({ proposal, cost }) => ({ ...proposal, cost }));
  }

  #costOfRipples({ psf, field }: Blur): number {
    // The spectra of a frame whose blur varies may fit no one PSF.
    const ripples = Math.min(
      ...(field ? [psf, null] : [psf]).map((own) => explain(this.#views, own).ripples),
    );
    return WEIGHTS.ripples * Math.log(Math.max(0, ripples) + LEAST.ripples);
  }
}
