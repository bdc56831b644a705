// A small light draws the PSF itself: Hu, Cho, Wang and Yang, "Deblurring low-light images with light streaks", CVPR 2014.

import type { GreyPicture } from "../../../analysis/grey-picture.js";
import { gaussianPsf } from "../../../psf/models.js";
import type { Psf } from "../../../psf/psf.js";
import { likeness, recentred, spreadOf, withoutSkirts } from "../../../psf/taps.js";
import { Fft, fftSize } from "../../../wasm/fft.js";
import { scoped } from "../../../wasm/memory.js";

/** The picture is searched in pieces of this side, and its middle alone if it has more than this many. */
const PIECE = { side: 320, most: 16 };
/** A ridge is what stands above a Gaussian of the second sigma, once noise is smoothed by the first. */
const RIDGE_SIGMAS = [0.6, 2.5];
/** In stored values. A streak is traced from a ridge this high, as far as it keeps this share of that. */
const LEAST_RIDGE = 0.07;
const TRACED_SHARE = 0.2;
/** A streak is at least this long, and at most this wide on average, in samples. */
const LEAST_EXTENT = 5;
const MOST_WIDTH = 9;
/** Only the brightest are compared with each other. */
const MOST_TRACED = 80;
/** Streaks that are this alike repeat each other, and are one proposal. */
const ALIKE = { repeat: 0.6, same: 0.8 };

interface Streak {
  psf: Psf;
  height: number;
}

export interface RepeatedStreak extends Streak {
  /** How many of the picture's streaks are like it, itself included. */
  repeats: number;
}

/** The ridge's samples that hang together with `first`, if they stay clear of the piece's edges. Marks them in `seen`. */
function trace(ridges: Float32Array, width: number, first: number, seen: Uint8Array): number[] | null {
  const least = TRACED_SHARE * ridges[first];
  const members = new Set([first]);
  let isWhole = true;
  for (const at of members) {
    // What a brighter streak's tracing has stopped at belongs to that streak.
    const x = at % width;
    if (seen[at] || x < 4 || x >= width - 4 || at < 4 * width || at >= ridges.length - 4 * width) {
      isWhole = false;
      continue;
    }
    seen[at] = 1;
    for (const step of [1, width - 1, width, width + 1]) {
      for (const next of [at - step, at + step]) if (ridges[next] > least) members.add(next);
    }
  }
  return isWhole ? [...members] : null;
}

function psfOf(
  members: number[],
  ridges: Float32Array,
  values: Float32Array,
  width: number,
  reach: number,
): Psf | null {
  const [xs, ys] = [members.map((at) => at % width), members.map((at) => Math.floor(at / width))];
  const [left, top] = [xs, ys].map((all) => all.reduce((a, b) => Math.min(a, b)));
  const extent = members.reduce((most, _, i) => Math.max(most, xs[i] - left, ys[i] - top), 0) + 1;
  if (extent < LEAST_EXTENT || extent > 2 * reach || members.length > MOST_WIDTH * extent) return null;
  const side = extent | 1;
  const data = new Float64Array(side * side);
  // A stored value is about the root of light.
  for (const [i, at] of members.entries())
    data[(ys[i] - top) * side + xs[i] - left] = ridges[at] * values[at];
  return recentred(withoutSkirts({ width: side, height: side, data }, 0.2, 1), reach);
}

function streaksIn(picture: GreyPicture, scale: number, reach: number): Streak[] {
  const whole = picture.sizeAt(scale);
  const [width, height] = [whole.width, whole.height].map((length) =>
    fftSize(Math.min(length, Math.max(PIECE.side, 5 * reach))),
  );
  const corners = [];
  for (let top = 0; top === 0 || top + reach < whole.height; top += height - reach) {
    for (let left = 0; left === 0 || left + reach < whole.width; left += width - reach)
      corners.push({ left, top });
  }
  const offCentre = ({ left, top }: { left: number; top: number }): number =>
    Math.hypot(2 * left + width - whole.width, 2 * top + height - whole.height);
  const fft = new Fft(width, height);
  const [band, wide] = RIDGE_SIGMAS.map((sigma) => fft.response(gaussianPsf(sigma)));
  band.samples.set(band.samples.map((value, at) => value - wide.samples[at]));
  return corners
    .sort((a, b) => offCentre(a) - offCentre(b))
    .slice(0, PIECE.most)
    .flatMap((corner) =>
      scoped(() => {
        const { values, window } = picture.piece({ ...corner, width, height }, scale, 1);
        fft.convolve(values, band, window);
        const [ridges, seen] = [window.samples, new Uint8Array(window.length)];
        const seeds = [];
        for (let at = 0; at < ridges.length; at++) if (ridges[at] > LEAST_RIDGE) seeds.push(at);
        return seeds
          .sort((a, b) => ridges[b] - ridges[a])
          .flatMap((seed) => {
            const members = seen[seed] ? null : trace(ridges, width, seed, seen);
            const psf = members && psfOf(members, ridges, values.samples, width, reach);
            return psf ? [{ psf, height: ridges[seed] }] : [];
          });
      }),
    );
}

/**
 * Up to `count` streaks of the picture reduced by `scale`, as PSFs. A shake draws the same streak many times, and a
 * scene's own lines differ, so those that most others are like come first. The picture holds stored values.
 */
export function findStreaks(
  picture: GreyPicture,
  scale: number,
  reach: number,
  leastSpread: number,
  count: number,
): RepeatedStreak[] {
  const streaks = scoped(() => streaksIn(picture, scale, reach))
    .map((streak) => ({ ...streak, spread: spreadOf(streak.psf) }))
    .filter(({ spread }) => spread > leastSpread)
    .map((streak) => ({ ...streak, merit: streak.height * Math.sqrt(streak.spread) }))
    .sort((a, b) => b.merit - a.merit)
    .slice(0, MOST_TRACED);
  const ranked = streaks
    .map(({ psf, height, merit }) => {
      const likenesses = streaks.map((other) => likeness(psf, other.psf));
      const support = merit * Math.sqrt(likenesses.reduce((sum, own) => sum + own ** 6, 0));
      return { psf, height, support, repeats: likenesses.filter((own) => own > ALIKE.repeat).length };
    })
    .sort((a, b) => b.support - a.support);
  const chosen: RepeatedStreak[] = [];
  for (const streak of ranked) {
    if (chosen.length < count && chosen.every(({ psf }) => likeness(streak.psf, psf) < ALIKE.same))
      chosen.push(streak);
  }
  return chosen;
}
