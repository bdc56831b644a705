// What the spectra say for and against a candidate blur, whatever its family.

import type { Psf } from "../../psf/psf.js";
import { reducePsf } from "../../psf/reduction.js";
import { fitPsf } from "./families.js";
import { ripplesOf } from "./ripples.js";
import type { View } from "./view.js";

/** Means over the views, each counting as much as its patches. */
export interface Explanation {
  cost: number;
  /** The shared ripples that are left. */
  ripples: number;
}

/** Over the number of patches: shared ripples up to this arise by chance. */
const CHANCE_RIPPLES = 1;
/** The full-size view is all that a small picture has, so chance is never allowed more than this there. */
const MOST_CHANCE = 0.1;

export function chanceRipples({ patches, reduction }: View): number {
  return Math.min(reduction === 1 ? MOST_CHANCE : Number.POSITIVE_INFINITY, CHANCE_RIPPLES / patches);
}

/** The most ripples beyond chance that `psf`, or with null the best Gaussian, leaves in a view. */
export function ripplesLeftBy(views: View[], psf: Psf | null): number {
  return Math.max(...views.map((view) => explain([view], psf).ripples - chanceRipples(view)));
}

/** How well `psf`, or with null the best Gaussian, explains the views. The scene is fitted anew for each. */
export function explain(views: View[], psf: Psf | null): Explanation {
  const patches = views.reduce((sum, view) => sum + view.patches, 0);
  const mean = { cost: 0, ripples: 0 };
  for (const view of views) {
    const reduced = psf && reducePsf(psf, view.reduction);
    const fit = reduced ? fitPsf(view.whittle, reduced) : view.elliptical;
    const ripples = reduced ? ripplesOf(view.whittle, reduced, fit) : view.ripples;
    mean.cost += (fit.cost * view.patches) / patches;
    mean.ripples += (ripples.shared * view.patches) / patches;
  }
  return mean;
}
