// A bright streak that comes many times is the PSF, drawn. To the judge such streaks look like sharp lines, which it
// would rather keep, so a blur that does not follow them pays a price.
import type { Psf } from "../../../psf/psf.js";
import { likeness, raised, spreadOf } from "../../../psf/taps.js";
import type { RepeatedStreak } from "./streaks.js";

/** The price, in the judge's units, rises with the streak's height from `faint`, and is whole from so many repeats. */
const PRICE = { faint: 0.15, slope: 12, most: 2.6, repeats: 8 };
/** A streak of less spread than this may be the light's own shape. */
const LEAST_SPREAD = 3;
/** Between these likenesses a blur goes from contradicting a streak to following it. */
const FOLLOWS = { not: 0.6, fully: 0.76 };
/** A knot moves a PSF's centre along its path, by up to this many samples. */
const SHIFT = 8;

const within = (value: number, most: number): number => Math.min(most, Math.max(0, value));
/** A clipped streak shows where the light went, and not how long it dwelt. */
const pathOf = (psf: Psf): Psf => raised(psf, 0.5);

/** Gives the price of a PSF at the streaks' own scale. */
export function testimonyOf(streaks: RepeatedStreak[]): (psf: Psf) => number {
  const prices = streaks.map(({ psf, height, repeats }) =>
    spreadOf(psf) < LEAST_SPREAD
      ? 0
      : within(PRICE.slope * (height - PRICE.faint), PRICE.most) *
        within((repeats - 1) / (PRICE.repeats - 1), 1),
  );
  const price = prices[0] ?? 0;
  const paths = streaks.filter((_, i) => prices[i] > price / 2).map(({ psf }) => pathOf(psf));
  return (psf) => {
    if (price === 0) return 0;
    const own = pathOf(psf);
    const best = Math.max(...paths.map((path) => likeness(path, own, SHIFT)));
    return price * within((FOLLOWS.fully - best) / (FOLLOWS.fully - FOLLOWS.not), 1);
  };
}
