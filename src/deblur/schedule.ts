// The numbers of each round of the start, from the noise.
import type { Round } from "./effort.js";
import { type Layer, noisiness } from "./layer.js";

/** How the rounds go from bold to careful. Fitted for PSNR on blurred photographs, text and real captures. */
export interface Pace {
  /** The first and the last round's threshold: the size of a coefficient that the denoiser halves. */
  first: number;
  last: number;
  /** The last threshold goes as this power of the noise. */
  lastPower: number;
  /** The data step's coupling is this times (sigma / threshold)². */
  firmness: number;
  /** The first data step starts from the blurred picture, and is this many times firmer. */
  opening: number;
  /** A band's squared threshold goes as this power of its frequency. */
  bandSlope: number;
  momentum: number;
}

/** A round with its numbers worked out: a threshold and a coupling for each layer. */
export interface Stage extends Round, Pick<Pace, "bandSlope" | "momentum"> {
  thresholds: number[];
  couplings: number[];
}

export const K = { firstPower: 0.7, firmPower: -0.06, chromaFirst: 0.45, chromaLast: 1, leastCoupling: 1e-4 };
export const LEAD = { fall: 1.28, coupling: 0.012, refinements: 3, momentum: 0.8, most: 40, top: 0.25 };

export function stagesOf(rounds: Round[], pace: Pace, layers: Layer[], glare: number): Stage[] {
  const lead = leadIn(pace, layers, glare);
  const main = rounds.map((round, number) => {
    const progress = rounds.length === 1 ? 0.5 : number / (rounds.length - 1);
    const thresholds = layers.map((layer) => thresholdAt(progress, pace, layer));
    const opening = number + lead.length === 0 ? pace.opening : 1;
    const couplings = layers.map((layer, i) => opening * couplingAt(thresholds[i], pace, layer));
    return { ...pace, ...round, thresholds, couplings };
  });
  return [...lead, ...main];
}

function leadIn(pace: Pace, layers: Layer[], glare: number): Stage[] {
  if (glare === 0) return [];
  const ends = layers.map((layer) => thresholdAt(0, pace, layer));
  const fall = Math.max(1, (glare * layers[0].contrast) / ends[0]);
  const count = Math.min(LEAD.most, Math.ceil(Math.log(fall) / Math.log(LEAD.fall)));
  return Array.from({ length: count }, (_, number) => ({
    denoiser: "windows",
    refinements: LEAD.refinements,
    thresholds: ends.map((end) => end * fall ** (1 - number / count)),
    couplings: layers.map((layer, i) => Math.max(LEAD.coupling, couplingAt(ends[i], pace, layer))),
    bandSlope: pace.bandSlope,
    momentum: LEAD.momentum,
  }));
}

function thresholdAt(progress: number, pace: Pace, layer: Layer): number {
  const last = pace.last * noisiness(layer) ** pace.lastPower * (layer.luma ? K.chromaLast : 1);
  const first = pace.first * noisiness(layer) ** K.firstPower * (layer.luma ? K.chromaFirst : 1);
  return layer.contrast * last * Math.max(1, first / last) ** (1 - progress);
}

function couplingAt(threshold: number, { firmness }: Pace, layer: Layer): number {
  return Math.max(
    K.leastCoupling,
    firmness * noisiness(layer) ** K.firmPower * (layer.sigma / threshold) ** 2,
  );
}
