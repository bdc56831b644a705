// How likely a result is plainly better than its input, from what the search's head reads.
import type { Reading } from "../network/search/head.js";
import type { Appraisal } from "./appraise.js";

/** Under the first a result comes with a notice, and under the second the picture is left alone. */
export const DOUBTFUL = 0.5;
export const HOPELESS = 0.3;

/** What a unit of the PSF's log error takes off the gain: as the search ended, and as appraised, which is the rougher. */
const DISCOUNT = { searched: 0.15, appraised: 0.05 };
/** The odds are even at this gain, where results gained about 0.5 dB. Their logarithm rises at this slope. */
const ODDS = { even: 0.13, slope: 8 };

/** A blur that rests on the search alone has its last `reading` too. */
export function confidenceOf({ gain, error }: Appraisal, reading?: Reading): number {
  const likely = reading
    ? Math.min(gain, reading.gain) - DISCOUNT.searched * Math.max(0, reading.error)
    : gain;
  const odds = ODDS.slope * (likely - DISCOUNT.appraised * error - ODDS.even);
  return Math.round(1000 / (1 + Math.exp(-odds))) / 1000;
}
