import type { Luminance } from "../../analysis/luminance.js";
import type { Block } from "../../analysis/survey.js";
import { fitElliptical, fitRound } from "./families.js";
import { patchSpectrum } from "./patch-spectrum.js";
import { informativePatches, type Patch } from "./patches.js";
import { type Ripples, ripplesOf } from "./ripples.js";
import { type Fit, Whittle } from "./whittle.js";

/** The spectrum of some patches at one reduction, and what a Gaussian blur makes of it. Lives in WASM memory. */
export interface View {
  reduction: number;
  patches: number;
  whittle: Whittle;
  round: Fit;
  elliptical: Fit;
  /** What the elliptical fit leaves. */
  ripples: Ripples;
}

/** A quarter of the size brings a blur 130 pixels across into view, and whitens a camera's noise. */
const REDUCTIONS = [1, 2, 4];
/** A reduced view of fewer patches is too noisy to add anything. */
const FEWEST_PATCHES = 3;

function viewOf(luminance: Luminance, patches: Patch[], reduction: number): View {
  const whittle = new Whittle(patchSpectrum(luminance, patches, reduction));
  const round = fitRound(whittle);
  const elliptical = fitElliptical(whittle, round);
  const ripples = ripplesOf(whittle, null, elliptical);
  return { reduction, patches: patches.length, whittle, round, elliptical, ripples };
}

/**
 * The picture's informative patches at each reduction that it has room for, the finest first; none if it is flat.
 * Each is made when it is first reached, so they must all be used within one `scoped` call.
 */
export function viewsOf(luminance: Luminance, survey: Block[]): Iterable<View> {
  const made: View[] = [];
  return {
    *[Symbol.iterator]() {
      for (const [index, reduction] of REDUCTIONS.entries()) {
        if (index === made.length) {
          const patches = informativePatches(luminance, survey, reduction);
          if (patches.length < (reduction > 1 ? FEWEST_PATCHES : 1)) return;
          made.push(viewOf(luminance, patches, reduction));
        }
        yield made[index];
      }
    },
  };
}
