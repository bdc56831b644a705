import type { Psf } from "../../psf/psf.js";
import { scoped } from "../../wasm/memory.js";
import type { Luminance } from "../luminance.js";
import { Pyramid } from "./pyramid.js";
import { refine } from "./refine.js";
import { fitToSketch, growthOf } from "./sketch.js";
import { enlarged, extentOf, POINT, recentred } from "./taps.js";

/** The PSF is at most 101 across, and reaches at most this share of the picture's shorter side. */
const MAX_REACH = 50;
const MAX_REACH_SHARE = 0.12;
/** A smaller picture holds too few edges. */
const LEAST_SIDE = 32;
/** At the coarsest level the largest PSF reaches about this far: near enough to be found from a point. */
const FIRST_REACH = 4;
/** A flatter level has nothing to fit. */
const LEAST_CONTRAST = 1e-8;
const FINAL_STEPS = 16;
const LEVEL_STEPS = 0;

export interface ShakeEstimate {
  psf: Psf;
}

/** Finds a free-form PSF, coarse to fine. Null if the picture is too small or too flat to tell. */
export function estimateShake(luminance: Luminance): ShakeEstimate | null {
  const shortSide = Math.min(luminance.width, luminance.height);
  if (shortSide < LEAST_SIDE) return null;
  const fullReach = Math.min(MAX_REACH, Math.round(MAX_REACH_SHARE * shortSide));
  const coarsest = Math.max(0, Math.round(2 * Math.log2(fullReach / FIRST_REACH)));
  return scoped(() => {
    const pyramid = new Pyramid(luminance);
    let psf = POINT;
    for (let index = coarsest; index >= 0; index--) {
      const scale = 2 ** (index / 2);
      const maxReach = Math.ceil(fullReach / scale);
      const start = index === coarsest ? psf : enlarged(psf, Math.SQRT2, maxReach);
      const found = scoped(() => {
        const level = pyramid.level(scale, extentOf(start) + 2 * growthOf(start), maxReach);
        if (level.contrast < LEAST_CONTRAST) return null;
        const sketched = fitToSketch(level, start);
        const steps = index === 0 ? FINAL_STEPS : LEVEL_STEPS;
        return steps ? refine(level, sketched, steps) : sketched;
      });
      if (!found) return null;
      psf = found;
    }
    return { psf: recentred(psf, fullReach) };
  });
}
