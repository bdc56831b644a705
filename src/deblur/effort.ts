import { guidedPrior, totalVariationPrior } from "./priors.js";

export type Quality = "fast" | "balanced" | "best";

/** The work spent on one plane. */
export interface Effort {
  /** Splitting rounds for the start. */
  rounds: number[];
  /** The most solver iterations. */
  iterations: number;
  prior: typeof guidedPrior;
}

export const EFFORTS: Record<Quality, { luma: Effort; chroma: Effort }> = {
  fast: {
    luma: { rounds: [4,0,0,0], iterations: 4, prior: totalVariationPrior },
    chroma: { rounds: [2], iterations: 2, prior: totalVariationPrior },
  },
  balanced: {
    luma: { rounds: [8,0,0,0,0,0,0,0], iterations: 12, prior: guidedPrior },
    chroma: { rounds: [3,0,0], iterations: 3, prior: guidedPrior },
  },
  best: {
    luma: { rounds: Array(16).fill(6), iterations: 30, prior: guidedPrior },
    chroma: { rounds: Array(8).fill(6), iterations: 12, prior: guidedPrior },
  },
};
