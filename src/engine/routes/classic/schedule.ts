// The numbers of each round of the start, from the noise. The falling threshold and the coupling λσ² / threshold²
// are as in Zhang et al., "Plug-and-play image restoration with deep denoiser prior", IEEE TPAMI, 2022.

import { type Layer, noisiness } from "../../problem/prior/layer.js";

/** One splitting round: a data step, then a denoiser. */
export interface Round {
  /** The data step's conjugate-gradient steps on unobserved samples. */
  refinements: number;
  denoiser: "windows" | "groups";
  /** If given, the groups are formed anew: one for every `period` pixels, from blocks up to `reach` apart. */
  matching?: { reach: number; period: number };
}

/** How the rounds go from bold to careful. */
export interface Schedule {
  /** The first and the last round's threshold: the size of a coefficient that the denoiser halves. */
  first: number;
  last: number;
  /** The last threshold goes as this power of the noise. */
  lastPower: number;
  /** The data step's coupling is this times (sigma / threshold)². */
  lambda: number;
  /** The first data step starts from the blurred picture, so its coupling is this many times as large. */
  initialDamping: number;
  /** A band's squared threshold goes as this power of its frequency. */
  bandSlope: number;
  momentum: number;
}

/** A round with its numbers worked out: a threshold and a coupling for each layer. */
export interface Stage extends Round, Pick<Schedule, "bandSlope" | "momentum"> {
  thresholds: number[];
  couplings: number[];
  /** Glare counts at its value, and not as a lower bound. */
  fitsGlare?: boolean;
}

/** What in a tile calls for more work, or allows less. */
export interface Difficulties {
  /** Only the rim is unobserved and nothing rings far, so its errors die out before the core. */
  isRimHarmless: boolean;
  hasGlare: boolean;
  /** The size of the rings round the brightest lights, or 0. */
  ringingAmplitude: number;
}

/** The first threshold must clear the noise that the first data step amplifies, so it grows almost as fast. */
const FIRST_POWER = 0.7;
/** Chroma needs no bold start: where it has an edge, luma shows it. */
const CHROMA_FIRST_SHARE = 0.45;
/** The data step amplifies by up to 1 / (2√coupling): 50 at most. */
const LEAST_COUPLING = 1e-4;

/**
 * A light many times brighter than the rest rings above every ordinary threshold, and the rings would be kept as
 * detail. So extra rounds come first, whose threshold falls from the size of those rings.
 */
const LEAD_IN = {
  /** From one round to the next. At 1.5 rings are left. */
  fall: 1.28,
  mostRounds: 40,
  refinements: 3,
  /** Under about 0.004 the rounds diverge where much is clipped; over 0.03 they do not get there. */
  leastCoupling: 0.012,
  momentum: 0.8,
  /** Down to this share of the rings, glare is fitted as it is, which settles its light to 1%. Below, its noise would ring. */
  glareShare: 0.01,
};

export function stagesOf(
  { rounds, schedule }: { rounds: Round[]; schedule: Schedule },
  layers: Layer[],
  { isRimHarmless, hasGlare, ringingAmplitude }: Difficulties,
): Stage[] {
  const lead = leadIn(schedule, layers, ringingAmplitude).map((stage) => ({
    ...stage,
    fitsGlare: hasGlare && stage.thresholds[0] > LEAD_IN.glareShare * ringingAmplitude,
  }));
  const main = rounds.map((round, number) => {
    const progress = number + 1 === rounds.length ? 1 : number / (rounds.length - 1);
    const thresholds = layers.map((layer) => thresholdAt(progress, schedule, layer));
    const initialDamping = number + lead.length === 0 ? schedule.initialDamping : 1;
    const couplings = layers.map((layer, i) => initialDamping * couplingAt(thresholds[i], schedule, layer));
    return { ...schedule, ...round, thresholds, couplings };
  });
  return [...lead, ...main].map((stage) => (isRimHarmless ? { ...stage, refinements: 0 } : stage));
}

function leadIn(schedule: Schedule, layers: Layer[], ringingAmplitude: number): Stage[] {
  if (ringingAmplitude === 0) return [];
  const ends = layers.map((layer) => thresholdAt(0, schedule, layer));
  const fall = Math.max(1, (ringingAmplitude * layers[0].contrast) / ends[0]);
  const count = Math.min(LEAD_IN.mostRounds, Math.ceil(Math.log(fall) / Math.log(LEAD_IN.fall)));
  return Array.from({ length: count }, (_, number) => ({
    denoiser: "windows",
    refinements: LEAD_IN.refinements,
    thresholds: ends.map((end) => end * fall ** (1 - number / count)),
    couplings: layers.map((layer, i) =>
      Math.max(LEAD_IN.leastCoupling, couplingAt(ends[i], schedule, layer)),
    ),
    bandSlope: schedule.bandSlope,
    momentum: LEAD_IN.momentum,
  }));
}

function thresholdAt(progress: number, schedule: Schedule, layer: Layer): number {
  const last = schedule.last * noisiness(layer) ** schedule.lastPower;
  const first = schedule.first * noisiness(layer) ** FIRST_POWER * (layer.luma ? CHROMA_FIRST_SHARE : 1);
  return layer.contrast * last * Math.max(1, first / last) ** (1 - progress);
}

function couplingAt(threshold: number, { lambda }: Schedule, layer: Layer): number {
  return Math.max(LEAST_COUPLING, lambda * (layer.sigma / threshold) ** 2);
}
