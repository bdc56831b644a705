// A hand draws one path. What lies apart from it was copied from the scene, and would grow at the next level.
import { normalisedPsf, type Psf } from "../../psf/psf.js";
import { sum } from "../../statistics.js";

/** Taps under this share of the usual one, which is their mean weighed by themselves, are haze. */
const HAZE_SHARE = 0.12;

export function withoutHaze({ width, height, data }: Psf): Psf {
  const least = HAZE_SHARE * sum(data.map((tap) => tap * tap));
  return normalisedPsf(
    width,
    height,
    data.map((tap) => (tap < least ? 0 : tap)),
  );
}

/** The heaviest group of taps that touch, corners included. */
export function mainIslandOf({ width, height, data }: Psf): Psf {
  const left = data.slice();
  let best = { members: [] as number[], mass: 0 };
  for (let first = 0; first < left.length; first++) {
    if (left[first] === 0) continue;
    left[first] = 0;
    const members = [first];
    for (const at of members) {
      for (let step = 0; step < 9; step++) {
        const x = (at % width) + (step % 3) - 1;
        const next = (Math.floor(at / width) + Math.floor(step / 3) - 1) * width + x;
        if (x < 0 || x >= width || !left[next]) continue;
        left[next] = 0;
        members.push(next);
      }
    }
    const mass = sum(members.map((at) => data[at]));
    if (mass > best.mass) best = { members, mass };
  }
  for (const at of best.members) left[at] = data[at];
  return normalisedPsf(width, height, left);
}

/** The share of the light that is neither haze nor part of the main path. */
export function strayShareOf(psf: Psf): number {
  const clear = withoutHaze(psf);
  return sum(mainIslandOf(clear).data.map((tap, at) => (tap > 0 ? 0 : clear.data[at])));
}
