// When to fit a free-form PSF, at what size, and whether to believe it.
import { type Blur, normalisedPsf, type Psf } from "../psf/psf.js";
import { trimZeros } from "../psf/trim.js";
import { reducedLuminance } from "./luminance.js";
import { holdsAtSteepestEdges, isSoft, type Observations, observe } from "./observations.js";
import { enlargeShake, estimateShake, type Judge } from "./shake/estimate-shake.js";
import { windingOf } from "./shake/taps.js";
import { explain, ripplesBeyondChance } from "./spectral/evidence.js";
import { bestGaussian } from "./spectral/parametric.js";
import { type View, viewsOf } from "./spectral/view.js";
import { STEEPNESS } from "./steepness.js";
import { hasWhiteGround } from "./survey.js";

export interface Shake {
  /** In the form that a saved PSF is read back in. */
  blur: Blur;
  /** Whether it has passed every test against the picture. */
  isConvincing: boolean;
}

/** A reduced picture keeps at least this many pixels, and this much of its size. */
const LEAST_PIXELS = 500_000;
const MOST_REDUCTION = 4;

/** The ripples that make a free-form fit worth its cost. */
const SHAKE_RIPPLES = {
  soft: 0.025,
  /** With steep edges it takes more: a shake is less likely, and the harm of a wrong one greater. */
  steep: 0.035,
  /** Where a wide blur has left no fine detail, JPEG's own ripples come near this. */
  underWideGaussian: 0.1,
};
const WIDE_SIGMA = 1.5;
/** The share of the ripples that a free-form PSF must remove. It is not fitted to them, so they are a fair test. */
const SHAKE_EXPLAINS = { usual: 0.1, inDoubt: 0.33 };
/** A fit that has swallowed a pattern or the glow of lights leaves a coarse spectrum flatter than this, as print does. */
const PHOTOGRAPH_SLOPE = 1.8;
/** Such a fit also winds more than this, as no path does but a loop. */
const OPEN_WINDING = 1.35;

/** Clipped lights distort a model's size, but they trace a shake, and at night little else does. */
function viewsWithLights(observations: Observations): View[] {
  const { luminance, survey, views } = observations;
  const hasLights = !hasWhiteGround(survey) && survey.some((block) => block.clippedShare > 0);
  if (isSoft(observations) || !hasLights) return [...views];
  const unmasked = survey.map((block) => ({ ...block, clippedShare: 0 }));
  return [...viewsOf(luminance, unmasked)];
}

function leastRipplesIn(views: View[]): Judge {
  return (psf) => explain(views, psf).ripples;
}

/** A large soft picture holds only noise in its finest detail, so the search sees it at a size where its edges are steep. */
function reductionFor({ luminance: { width, height }, steepness }: Observations): number {
  const room = Math.floor(Math.sqrt((width * height) / LEAST_PIXELS));
  return Math.max(1, Math.min(MOST_REDUCTION, room, Math.round(STEEPNESS.soft / steepness.share)));
}

/** The search for a shake in one picture. Use it within one `scoped` call. */
export class ShakeSearch {
  readonly #full: Observations;
  readonly #reduction: number;
  /** The picture as the search sees it. */
  readonly #seen: Observations;
  readonly #views: View[];

  constructor(observations: Observations) {
    const reduction = reductionFor(observations);
    this.#full = observations;
    this.#reduction = reduction;
    this.#seen = reduction > 1 ? observe(reducedLuminance(observations.luminance, reduction)) : observations;
    this.#views = viewsWithLights(this.#seen);
  }

  /** Whether the spectra hold ripples that a Gaussian does not explain. */
  isWorthwhile(): boolean {
    const views = this.#views;
    if (views.length === 0) return false;
    if (!isSoft(this.#seen)) return ripplesBeyondChance(views) > SHAKE_RIPPLES.steep;
    const isWide = bestGaussian(views).minor >= WIDE_SIGMA;
    return ripplesBeyondChance(views) > SHAKE_RIPPLES[isWide ? "underWideGaussian" : "soft"];
  }

  /** Null if the best fit is one point. */
  run(): Shake | null {
    if (this.#views.length === 0) return null;
    const found = estimateShake(this.#seen.luminance, leastRipplesIn(this.#views));
    const { width, height, data } = this.#atFullSize(found);
    const psf = trimZeros(normalisedPsf(width, height, data));
    if (psf.data.length === 1) return null;
    return {
      blur: { description: `shake ${psf.width}×${psf.height}`, psf },
      isConvincing: this.#isConvincing(found),
    };
  }

  #atFullSize(found: Psf): Psf {
    const reduction = this.#reduction;
    if (reduction === 1) return found;
    const [finest] = this.#full.views;
    const coarser = this.#views.map((view) => ({ ...view, reduction: reduction * view.reduction }));
    return enlargeShake(this.#full.luminance, found, reduction, leastRipplesIn([finest, ...coarser]));
  }

  #isConvincing(psf: Psf): boolean {
    const views = this.#views;
    const mayHoldScene = explain(views.slice(-1), psf).slope < PHOTOGRAPH_SLOPE;
    if (mayHoldScene && windingOf(psf) > OPEN_WINDING) return false;
    const mayBeInFocus = this.#full.steepness.share >= STEEPNESS.blurred;
    const needed = SHAKE_EXPLAINS[mayHoldScene || mayBeInFocus ? "inDoubt" : "usual"];
    const explainsEnough = explain(views, psf).ripples < (1 - needed) * explain(views, null).ripples;
    return explainsEnough && holdsAtSteepestEdges(this.#seen, psf);
  }
}
