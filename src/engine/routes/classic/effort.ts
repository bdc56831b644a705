// How much work each quality spends. The schedules were fitted for PSNR on blurred photographs, text and real captures.

import type { Noise } from "../../analysis/noise-model.js";
import { GROUP_PERIOD } from "../../problem/prior/layer.js";
import { nonLocalPrior } from "../../problem/prior/non-local.js";
import type { PriorMaker } from "../../problem/prior/prior.js";
import { totalVariationPrior } from "../../problem/prior/total-variation.js";
import { wienerPrior } from "../../problem/prior/wiener.js";
import type { GradientLimits } from "../../problem/stop.js";
import type { Psf } from "../../psf/psf.js";
import { ringsFar } from "../../psf/transfer-function.js";
import type { Quality } from "../route.js";
import type { Round, Schedule } from "./schedule.js";

/** "ringing": the blur's spectrum has dips. Otherwise it only fades, and the picture is "soft", or "grainy" as well. */
type Degradation = "ringing" | "soft" | "grainy";

/** From this sigma up, more rounds of like blocks are worth their time. */
const GRAINY_SIGMA = 0.025;

export function degradationOf(psf: Psf, { sigmas: [sigma], photons }: Noise): Degradation {
  if (ringsFar(psf, sigma)) return "ringing";
  return photons || sigma > GRAINY_SIGMA ? "grainy" : "soft";
}

/** The work spent on one convex problem. */
export interface Effort extends GradientLimits {
  rounds: Round[];
  schedule: Schedule;
  prior: PriorMaker;
}

/** Waves in the spectrum's dips must be starved out, which takes bold thresholds to the end. */
const RINGING: Schedule = {
  first: 0.25,
  last: 0.06,
  lastPower: 0.4,
  lambda: 2,
  initialDamping: 7,
  bandSlope: 0.9,
  momentum: 0.72,
};
/** Nothing rings far, so the last rounds can leave faint texture in. */
const SOFT: Schedule = {
  first: 0.2,
  last: 0.04,
  lastPower: -0.3,
  lambda: 1.25,
  initialDamping: 1.3,
  bandSlope: 1.5,
  momentum: 0.65,
};
/** Groups remove more noise than windows, so the data step may let more through. */
const GRAINY: Schedule = { ...SOFT, lambda: 1.1 };
/** Few rounds must be bolder to get as far, and many can be gentler. */
const HASTY_RINGING: Schedule = {
  ...RINGING,
  first: 0.45,
  last: 0.08,
  lambda: 2.5,
  initialDamping: 3.5,
  momentum: 0.8,
};
const HASTY_SOFT: Schedule = { ...SOFT, first: 0.33, last: 0.08, lambda: 1.35, momentum: 0.85 };
const BRISK_SOFT: Schedule = {
  ...SOFT,
  first: 0.24,
  last: 0.06,
  lastPower: 0,
  lambda: 1.6,
  bandSlope: 1.1,
  momentum: 0.77,
};
const GENTLE_RINGING: Schedule = { ...RINGING, first: 0.2 };
const GENTLE_SOFT: Schedule = { ...SOFT, first: 0.19, lastPower: -0.5, momentum: 0.57 };
/** Chroma has few edges of its own to find, and gains from damped steps. */
const DAMPED: Schedule = { ...RINGING, first: 0.3, lambda: 2.8, initialDamping: 1 };
/** A single round has to remove all of the noise at once. */
const AT_ONCE: Schedule = { ...RINGING, first: 0.25, last: 0.25, lambda: 10, initialDamping: 1 };

/** A single round of groups needs fewer of them. */
const MATCHING = {
  sparse: { reach: 4, period: 68 },
  near: { reach: 5, period: GROUP_PERIOD },
  far: { reach: 10, period: GROUP_PERIOD },
};

/** Each argument is a round's refinements. The early rounds move the unobserved samples most. */
const windows = (...refinements: number[]): Round[] =>
  refinements.map((count) => ({ refinements: count, denoiser: "windows" }));
const groups = (...refinements: number[]): Round[] =>
  refinements.map((count) => ({ refinements: count, denoiser: "groups" }));
const newGroups = (matching: Round["matching"], ...refinements: number[]): Round[] =>
  groups(...refinements).map((round, i) => (i === 0 ? { ...round, matching } : round));

const FAST = { prior: totalVariationPrior, tolerance: 0.15, mostIterations: 8 };
const BALANCED = { prior: wienerPrior, tolerance: 0.05, mostIterations: 20 };
const BEST = { prior: nonLocalPrior, tolerance: 0.03, mostIterations: 40 };

const FAST_FADING: Effort = { ...FAST, schedule: HASTY_SOFT, rounds: windows(3, 0, 0) };

/** For grey, for luma, and for a colour picture that is solved whole. */
const LUMA_EFFORTS: Record<Quality, Record<Degradation, Effort>> = {
  fast: {
    ringing: { ...FAST, schedule: HASTY_RINGING, rounds: windows(4, 2, 0, 0) },
    soft: FAST_FADING,
    grainy: FAST_FADING,
  },
  balanced: {
    ringing: {
      ...BALANCED,
      schedule: RINGING,
      // Groups keep any pattern that repeats, such as rounding on a clean gradient: the windows between them remove it.
      rounds: [
        ...windows(6, 4, 4, 2, 2, 2, 2),
        ...newGroups(MATCHING.near, 2, 2),
        ...windows(0),
        ...groups(0),
        ...windows(0),
      ],
    },
    // Windows alone leave slanting edges wobbly.
    soft: {
      ...BALANCED,
      schedule: BRISK_SOFT,
      rounds: [...windows(4, 2, 2), ...newGroups(MATCHING.sparse, 0), ...windows(0)],
    },
    grainy: {
      ...BALANCED,
      schedule: GRAINY,
      rounds: [...windows(4, 2), ...newGroups(MATCHING.near, 2, 0, 0, 0, 0)],
    },
  },
  best: {
    ringing: {
      ...BEST,
      schedule: GENTLE_RINGING,
      rounds: [
        ...windows(8, 6, 6, 4, 4, 4),
        ...newGroups(MATCHING.far, 4, 4, 2, 2),
        ...newGroups(MATCHING.far, 2, 2, 2, 2),
        ...newGroups(MATCHING.far, 2, 2, 2),
        ...windows(0),
      ],
    },
    soft: {
      ...BEST,
      schedule: GENTLE_SOFT,
      rounds: [...windows(6, 4, 2, 2, 2), ...newGroups(MATCHING.far, 2, 2), ...windows(0), ...groups(0, 0)],
    },
    grainy: {
      ...BEST,
      schedule: GRAINY,
      rounds: [
        ...windows(6, 4, 2),
        ...newGroups(MATCHING.far, 2, 2, 2, 2),
        ...newGroups(MATCHING.far, 2, 0, 0, 0),
      ],
    },
  },
};

const CHROMA_EFFORTS: Record<Quality, Effort> = {
  fast: { ...FAST, schedule: AT_ONCE, rounds: windows(2) },
  balanced: { ...FAST, schedule: DAMPED, rounds: windows(3, 0, 0) },
  best: { ...BALANCED, schedule: DAMPED, rounds: windows(6, 4, 2, 2, 0, 0) },
};
/** Where nothing rings and the noise is low, a third round adds nothing, nor do steps past the tolerance. */
const SOFT_CHROMA: Effort = { ...CHROMA_EFFORTS.balanced, rounds: windows(1, 0), fall: 1 };

export function effortFor(quality: Quality, degradation: Degradation, isChroma: boolean): Effort {
  if (!isChroma) return LUMA_EFFORTS[quality][degradation];
  return quality === "balanced" && degradation === "soft" ? SOFT_CHROMA : CHROMA_EFFORTS[quality];
}
