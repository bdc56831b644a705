import { guidedPrior, nonLocalPrior, type PriorMaker, totalVariationPrior } from "./priors.js";
import type { Pace } from "./schedule.js";

export type Quality = "fast" | "balanced" | "best";

/** "ringing": the blur's spectrum has dips. Otherwise it only fades, and the picture is "soft", or "grainy" too. */
export type Damage = "ringing" | "soft" | "grainy";

/** One splitting round of the start: a data step, then a denoiser. */
export interface Round {
  /** The data step's conjugate-gradient steps on unobserved samples. */
  refinements: number;
  denoiser: "windows" | "groups";
  /** If given, the groups are formed anew, from blocks up to this many pixels apart. */
  reach?: number;
}

/** The work spent on one convex problem. */
export interface Effort {
  rounds: Round[];
  pace: Pace;
  prior: PriorMaker;
  /** The solver has converged when its gradient mapping, root mean square, is under this share of sigma. */
  tolerance: number;
  mostIterations: number;
}

/** Waves in the dips must be starved out: bold thresholds and much momentum. */
export const RINGING: Pace = {
  first: 0.25,
  last: 0.06,
  lastPower: 0.4,
  firmness: 2,
  opening: 7,
  bandSlope: 0.9,
  momentum: 0.72,
};
/** Nothing rings far, so the last rounds can leave faint texture in. */
export const SOFT: Pace = {
  first: 0.2,
  last: 0.04,
  lastPower: -0.3,
  firmness: 1.35,
  opening: 1.3,
  bandSlope: 1.5,
  momentum: 0.65,
};

const windows = (...refinements: number[]): Round[] =>
  refinements.map((count) => ({ refinements: count, denoiser: "windows" }));
const groups = (...refinements: number[]): Round[] =>
  refinements.map((count) => ({ refinements: count, denoiser: "groups" }));
const newGroups = (reach: number, ...refinements: number[]): Round[] =>
  groups(...refinements).map((round, i) => (i === 0 ? { ...round, reach } : round));

const FAST = { prior: totalVariationPrior, tolerance: 0.2, mostIterations: 4 };
const BALANCED = { prior: guidedPrior, tolerance: 0.06, mostIterations: 16 };
const BEST = { prior: nonLocalPrior, tolerance: 0.04, mostIterations: 30 };

export const LUMA: Record<Quality, Record<Damage, Effort>> = {
  fast: {
    ringing: { ...FAST, pace: { ...RINGING, first: 0.12 }, rounds: windows(4, 2, 0, 0) },
    soft: { ...FAST, pace: { ...SOFT, first: 0.12 }, rounds: windows(3, 0, 0) },
    grainy: { ...FAST, pace: SOFT, rounds: windows(3, 0, 0) },
  },
  balanced: {
    ringing: {
      ...BALANCED,
      pace: RINGING,
      rounds: [
        ...windows(6, 4, 4, 2, 2, 2, 2),
        ...newGroups(5, 2, 2),
        ...windows(0),
        ...groups(0),
        ...windows(0),
      ],
    },
    soft: { ...BALANCED, pace: SOFT, rounds: windows(4, 2, 2, 0, 0, 0) },
    grainy: { ...BALANCED, pace: SOFT, rounds: [...windows(4, 2), ...newGroups(5, 2, 0, 0, 0, 0)] },
  },
  best: {
    ringing: {
      ...BEST,
      pace: { ...RINGING },
      rounds: [
        ...windows(8, 4, 4, 4, 4, 2),
        ...newGroups(10, 4, 4, 2, 2),
        ...newGroups(10, 2, 2, 2, 2),
        ...newGroups(10, 2, 2, 2),
        ...windows(0),
      ],
    },
    soft: {
      ...BEST,
      pace: { ...SOFT },
      rounds: [...windows(6, 4, 2), ...newGroups(10, 2, 2, 2, 2), ...newGroups(10, 2, 0, 0, 0)],
    },
    grainy: {
      ...BEST,
      pace: SOFT,
      rounds: [...windows(6, 4, 2), ...newGroups(10, 2, 2, 2, 2), ...newGroups(10, 2, 0, 0, 0)],
    },
  },
};

export const CHROMAS: Record<Quality, Effort> = {
  fast: { ...FAST, pace: { ...RINGING }, rounds: windows(2) },
  balanced: { ...FAST, pace: { ...RINGING }, rounds: windows(3, 0, 0) },
  best: { ...BALANCED, pace: { ...RINGING }, rounds: windows(6, 4, 2, 2, 0, 0) },
};
