// A hand draws one path. What lies apart from it was copied from the scene, and would grow at the next level.
import { islandsOf } from "../../analysis/islands.js";
import { normalisedPsf, type Psf } from "../../psf/psf.js";
import { sum } from "../../statistics.js";

/**
 * Taps under a share of the usual one, which is their mean weighed by themselves, are haze. What is left in would grow at the
 * `next` level, so less is taken from the `last`.
 */
export const HAZE = { next: 0.12, last: 0.05 };

export function withoutHaze({ width, height, data }: Psf, share = HAZE.next): Psf {
  const least = share * sum(data.map((tap) => tap * tap));
  return normalisedPsf(
    width,
    height,
    data.map((tap) => (tap < least ? 0 : tap)),
  );
}

/** The heaviest group of taps that touch, corners included. */
export function mainIslandOf({ width, height, data }: Psf): Psf {
  const massOf = (island: number[]) => sum(island.map((at) => data[at]));
  const [main = []] = islandsOf(data, width).sort((a, b) => massOf(b) - massOf(a));
  const taps = new Float64Array(data.length);
  for (const at of main) taps[at] = data[at];
  return normalisedPsf(width, height, taps);
}

/** The share of the light that is neither haze nor part of the main path. */
export function strayShareOf(psf: Psf): number {
  const clear = withoutHaze(psf);
  return sum(mainIslandOf(clear).data.map((tap, at) => (tap > 0 ? 0 : clear.data[at])));
}
