import type { Psf } from "../../psf/psf.js";
import { scoped } from "../../wasm/memory.js";
import type { Luminance } from "../luminance.js";
import { descriptionLength } from "./judge.js";
import { Pyramid } from "./pyramid.js";
import { refine } from "./refine.js";
import { FOLLOWING, fitToSketch, growthOf, SEARCH_STYLES } from "./sketch.js";
import { enlarged, extentOf, POINT, recentred } from "./taps.js";
import type { Level } from "./tile.js";

/** The PSF is at most 101 across, and reaches at most this share of the picture's shorter side. */
const MAX_REACH = 50;
const MAX_REACH_SHARE = 0.12;
/** A smaller picture holds too few edges. */
const LEAST_SIDE = 32;
/** At the coarsest level the largest PSF reaches about this far: near enough to be found from a point. */
const FIRST_REACH = 3.3;
/** A flatter level has nothing to fit. */
const LEAST_CONTRAST = 1e-8;
/** How many pixels a level may have while the styles compete, and after. */
const SEARCH_PIXELS = 130_000;
const DETAIL_PIXELS = 300_000;

export interface ShakeEstimate {
  psf: Psf;
}

function likeliest(level: Level, candidates: Psf[]): Psf {
  const lengths = candidates.map((psf) => descriptionLength(level, psf));
  return candidates[lengths.indexOf(Math.min(...lengths))];
}

/** Finds a free-form PSF, coarse to fine. Null if the picture is too small or too flat to tell. */
export function estimateShake(luminance: Luminance): ShakeEstimate | null {
  const shortSide = Math.min(luminance.width, luminance.height);
  if (shortSide < LEAST_SIDE) return null;
  const fullReach = Math.min(MAX_REACH, Math.round(MAX_REACH_SHARE * shortSide));
  const coarsest = Math.max(0, Math.round(2 * Math.log2(fullReach / FIRST_REACH)));
  const deciding = Math.min(coarsest, luminance.width * luminance.height > 4 * SEARCH_PIXELS ? 3 : 2);
  return scoped(() => {
    const pyramid = new Pyramid(luminance);
    let psfs = SEARCH_STYLES.map(() => POINT);
    for (let index = coarsest; index >= 0; index--) {
      const scale = 2 ** (index / 2);
      const maxReach = Math.ceil(fullReach / scale);
      const starts = index === coarsest ? psfs : psfs.map((psf) => enlarged(psf, Math.SQRT2, maxReach));
      const extent = Math.max(...starts.map((start) => extentOf(start) + 2 * growthOf(start)));
      const found = scoped(() => {
        const level = pyramid.level(
          scale,
          index >= deciding ? SEARCH_PIXELS : DETAIL_PIXELS,
          extent,
          maxReach,
        );
        if (level.contrast.overall < LEAST_CONTRAST) return null;
        const sketched = starts.map((start, style) =>
          fitToSketch(level, start, index >= deciding ? SEARCH_STYLES[style] : FOLLOWING),
        );
        if (index > deciding) return sketched;
        const best = index === deciding ? likeliest(level, sketched) : sketched[0];
        return [index === 0 ? refine(level, best) : best];
      });
      if (!found) return null;
      psfs = found;
    }
    return { psf: recentred(psfs[0], fullReach) };
  });
}
