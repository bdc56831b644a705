// The search proper: coarse to fine by halves, a few rounds on one crop of each level.
import { detailedPlaces } from "../../analysis/places.js";
import type { Block } from "../../analysis/survey.js";
import type { Region, Size } from "../../image.js";
import { psfErrorOf } from "../../network/search/head.js";
import { type Crop, FADE_SHARE } from "../../network/search/latent-step.js";
import { type Estimate, Rounds } from "../../network/search/rounds.js";
import type { Psf } from "../../psf/psf.js";
import { psfError } from "../../psf/psf-error.js";
import { fftSize } from "../../wasm/fft.js";
import { scoped } from "../../wasm/memory.js";
import { mainIslandOf, withoutHaze } from "./haze.js";
import type { Pyramid } from "./pyramid.js";
import { onSquare, reachOf, sideFor } from "./square.js";

/** An estimate in the samples of one level. */
export interface Found extends Estimate {
  level: number;
  /** The tone that it was searched in. */
  isLight: boolean;
}

export interface Course {
  /** The least side of the PSF's square. */
  side: number;
  /** While the head doubts the PSF, a small crop may take this many rounds. */
  patience: number;
  /** Which of each level's best crops is used. */
  place: number;
}

/** The networks were trained on squares of up to 64. A PSF that needs far more is left at the level before. */
const MOST_SIDE = 80;
/** So is one of this `reach` whose `error` grows by more than this at the next level, where grain or bricks have led it astray. */
const SLIP = { reach: 4, error: 0.7 };
/** A crop has the area of a square of these sides, at the `last` level and before it, and at least so many samples each way for each of the PSF's. */
const CROP = { last: 288, coarse: 216, perTap: 6 };
/**
 * A level ends after the `most` rounds, or once one moves the PSF by less than `settled`, in Hellinger's distance squared.
 * Patient rounds read at most so many `samples` in all.
 */
const ROUNDS = { most: 8, settled: 0.008, samples: 700_000 };
/** The head doubts a PSF whose error it reads as larger than this. */
const DOUBTED_ERROR = 0.3;
/**
 * A PSF's mirror image has the same power spectrum. It is tried for a doubted PSF, and where the PSF first has this `reach`,
 * unless it is so nearly symmetric that the two differ by under this `share` of its error.
 */
const MIRROR = { reach: 3, share: 0.3 };
/** A coarse level often prefers the mirror image by up to this much `error`. A rival has so many `rounds` to come that near. */
const RIVAL = { error: 0.3, rounds: 2 };
/** A descent with a larger error at two levels running does not recover. */
const HOPELESS_ERROR = 1.3;
/** A crop in a corner is worth e to the minus this of one in the middle, where a roll moves things least. */
const CENTRE_PULL = 1.5;

const isDoubted = ({ reading }: Estimate): boolean => reading.error > DOUBTED_ERROR;
const keepsUp = (rival: Estimate, leader: Estimate): boolean =>
  rival.reading.error < leader.reading.error + RIVAL.error;

function cropsOf(survey: Block[], whole: Size, level: number, side: number): Region[] {
  const area = side * side;
  const height = fftSize(Math.min(whole.height, Math.max(side, area / whole.width)));
  const size = { width: fftSize(Math.min(whole.width, Math.max(side, area / height))), height };
  return detailedPlaces(survey, size, whole, 2 ** level, 2, CENTRE_PULL);
}

/** It gives up where it falls behind a `leader`. */
function settled(crop: Crop, start: Found, patience: number, leader?: Found): Found {
  return scoped(() => {
    const rounds = new Rounds(crop, start, start.level === 0, start.isLight);
    const longest = Math.min(patience, ROUNDS.samples / crop.tones.length);
    const goesOn = (round: number): boolean =>
      (round < ROUNDS.most && rounds.moved > ROUNDS.settled) ||
      (round < longest && isDoubted(rounds.estimate));
    const trails = (round: number): boolean =>
      round >= RIVAL.rounds && !!leader && !isDoubted(leader) && !keepsUp(rounds.estimate, leader);
    for (let round = 0; goesOn(round) && !trails(round); round++) rounds.advance();
    return { ...start, ...rounds.estimate };
  });
}

export const byError = (a: Estimate, b: Estimate): number => a.reading.error - b.reading.error;

/** By more than this `share` of the error that the head reads in the `best`. */
const differs = (other: Estimate, best: Estimate, share: number): boolean =>
  psfError(best.psf, other.psf) > share * psfErrorOf(best.reading);

/** The best, and the next if it is another shape and nearly as good: a finer level will tell them apart. */
function survivorsOf(results: Found[]): Found[] {
  const [best, next] = results.sort(byError);
  const isRival = next && keepsUp(next, best) && differs(next, best, 1);
  return isRival ? [best, next] : [best];
}

const pathOf = (found: Found): Psf =>
  isDoubted(found) ? mainIslandOf(withoutHaze(found.psf)) : withoutHaze(found.psf);

/** Goes on from `start`, at its own level first. */
export function coarseToFine(
  pyramid: Pyramid,
  survey: Block[],
  start: Found,
  { side: least, patience, place }: Course,
  onProgress?: (share: number) => void,
): Found {
  let [running, result] = [[start], start];
  let hasShape = reachOf(start.psf) > 0;
  for (let level = start.level; level >= 0; level--) {
    const [last, paths, whole] = [running[0], running.map(pathOf), pyramid.sizeAt(level)];
    const factor = 2 ** (last.level - level);
    let side = Math.max(least, sideFor(paths[0], factor));
    if (side > MOST_SIDE) break;
    while (side > fftSize(Math.min(whole.width, whole.height)) / 2 || fftSize(side) !== side) side -= 8;
    const regions = cropsOf(
      survey,
      whole,
      level,
      Math.max(level ? CROP.coarse : CROP.last, CROP.perTap * side),
    );
    running = scoped(() => {
      const crop = pyramid.crop(regions[place % regions.length], level, FADE_SHARE * side);
      const [first, rival] = running.map((found, i) => ({
        ...found,
        psf: onSquare(paths[i], side, factor),
        level,
      }));
      const own = settled(crop, first, patience);
      const isFirstShape = !hasShape && level > 0 && reachOf(own.psf) >= MIRROR.reach;
      hasShape ||= isFirstShape;
      const mirrored = { ...own, psf: onSquare({ ...own.psf, data: own.psf.data.toReversed() }, side) };
      const isMirrorTried = isDoubted(own) || (isFirstShape && differs(mirrored, own, MIRROR.share));
      return rival || isMirrorTried
        ? survivorsOf([own, settled(crop, rival ?? mirrored, patience, own)])
        : [own];
    });
    const [before, after] = [last, running[0]].map(({ reading }) => reading.error);
    const hasSlipped =
      isDoubted(running[0]) && after > before + SLIP.error && reachOf(paths[0]) >= SLIP.reach;
    const best = hasSlipped ? last : running[0];
    // A PSF that has copied the scene can satisfy the head at one level, but seldom at two.
    const error = level < start.level ? Math.max(best.reading.error, (before + after) / 2) : after;
    result = { ...best, reading: { ...best.reading, error } };
    if (hasSlipped || (level < start.level && Math.min(before, after) > HOPELESS_ERROR)) break;
    onProgress?.(1 - level / (start.level + 1));
  }
  return result;
}
