import { guidedPrior, nonLocalPrior, type PriorMaker, totalVariationPrior } from "./priors.js";

export type Quality = "fast" | "balanced" | "best";

/** One splitting round of the start: a data step, then a denoiser. */
export interface Round {
  /** The data step's conjugate-gradient steps on unobserved samples. */
  refinements: number;
  denoiser: "windows" | "groups";
  /** If given, the groups are formed anew, from blocks up to this many pixels apart. */
  reach?: number;
}

/** The work spent on one plane. */
export interface Effort {
  rounds: Round[];
  prior: PriorMaker;
  /** The most solver iterations. */
  iterations: number;
}

export const windows = (...refinements: number[]): Round[] =>
  refinements.map((count) => ({ refinements: count, denoiser: "windows" }));

export const groups = (reach: number, ...refinements: number[]): Round[] =>
  refinements.map((count, i) => ({
    refinements: count,
    denoiser: "groups",
    reach: i === 0 ? reach : undefined,
  }));

export const EFFORTS: Record<Quality, Record<"ringing" | "soft" | "chroma", Effort>> = {
  fast: {
    ringing: { rounds: windows(4, 2, 0, 0), prior: totalVariationPrior, iterations: 4 },
    soft: { rounds: windows(3, 0, 0), prior: totalVariationPrior, iterations: 4 },
    chroma: { rounds: windows(2), prior: totalVariationPrior, iterations: 2 },
  },
  balanced: {
    ringing: {
      rounds: [...windows(6, 4, 4, 2, 2, 2, 2), ...groups(5, 2, 2), ...windows(0), ...groups(0, 0), ...windows(0)],
      prior: guidedPrior,
      iterations: 6,
    },
    soft: { rounds: windows(6, 4, 4, 2, 2, 2, 0, 0), prior: guidedPrior, iterations: 6 },
    chroma: { rounds: windows(3, 0, 0), prior: guidedPrior, iterations: 3 },
  },
  best: {
    ringing: {
      rounds: [
        ...windows(8, 4),
        ...groups(10, 4, 4, 4),
        ...groups(10, 2, 2, 2),
        ...groups(10, 2, 2, 2),
        ...groups(10, 2, 0, 0),
        ...windows(0),
      ],
      prior: nonLocalPrior,
      iterations: 12,
    },
    soft: {
      rounds: [
        ...windows(8, 4),
        ...groups(10, 4, 4, 4),
        ...groups(10, 2, 2, 2),
        ...groups(10, 2, 2, 2),
        ...groups(10, 2, 0, 0),
        ...windows(0),
      ],
      prior: nonLocalPrior,
      iterations: 12,
    },
    chroma: { rounds: windows(6, 4, 2, 2, 0, 0), prior: guidedPrior, iterations: 12 },
  },
};
