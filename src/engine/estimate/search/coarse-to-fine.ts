// The search proper: coarse to fine by halves, a few rounds on one crop of each level.
import { regionAround } from "../../analysis/places.js";
import type { Block } from "../../analysis/survey.js";
import type { Region, Size } from "../../image.js";
import { FIRST_READING } from "../../network/search/head.js";
import { type Crop, FADE_SHARE } from "../../network/search/latent-step.js";
import { type Estimate, Rounds } from "../../network/search/rounds.js";
import { POINT } from "../../psf/taps.js";
import { fftSize } from "../../wasm/fft.js";
import { scoped } from "../../wasm/memory.js";
import type { Pyramid } from "./pyramid.js";
import { onSquare, reachOf, sideFor } from "./square.js";

/** An estimate in the samples of one level. */
export interface Found extends Estimate {
  level: number;
  /** The tone that it was searched in. The head's own reading of that is too poor to go by. */
  isLight: boolean;
}

/** The coarsest level's shorter side is at least this. A blur of a third of the frame is then near enough to a point. */
const COARSEST_SIDE = 64;
/** The networks were trained on squares of up to 64. A PSF that needs far more is left at the level before. */
const MOST_SIDE = 80;
/** A crop has the area of a square of this side, and at least so many samples each way for each of the PSF's. */
const CROP = { side: 288, perTap: 6 };
/** A level ends after so many rounds, or once one moves the PSF by less than this, in Hellinger's distance squared. */
const ROUNDS = { most: 8, settled: 0.008 };
/**
 * A PSF's mirror image has the same power spectrum, so that is tried too: on the coarse level where the PSF first has this
 * `reach`, and wherever the head reads a larger `error` than this.
 */
const MIRROR = { reach: 3, error: 0.3 };
/** A crop in a corner is worth e to the minus this of one in the middle, where a roll moves things least. */
const CENTRE_PULL = 1.5;
/** More crops than this are not worth comparing. Blocks within this share of a crop's side from its centre count for it. */
const CANDIDATES = { most: 200, inside: 0.45 };

export const depthFor = ({ width, height }: Size): number =>
  Math.max(0, Math.floor(Math.log2(Math.min(width, height) / COARSEST_SIDE)));

function bestCrop(survey: Block[], whole: Size, level: number, side: number): Region {
  const area = side * side;
  const height = fftSize(Math.min(whole.height, Math.max(side, area / whole.width)));
  const size = { width: fftSize(Math.min(whole.width, Math.max(side, area / height))), height };
  const blocks = survey.map(({ x, y, range }) => ({
    x: x / 2 ** level,
    y: y / 2 ** level,
    detail: Math.sqrt(range || 0),
  }));
  let best = { region: regionAround(whole.width / 2, whole.height / 2, size, whole), worth: 0 };
  for (const centre of blocks.filter((_, i) => i % Math.ceil(blocks.length / CANDIDATES.most) === 0)) {
    const region = regionAround(centre.x, centre.y, size, whole);
    const [x, y] = [region.left + size.width / 2, region.top + size.height / 2];
    const inside = blocks.filter(
      (block) =>
        Math.abs(block.x - x) < CANDIDATES.inside * size.width &&
        Math.abs(block.y - y) < CANDIDATES.inside * size.height,
    );
    const offset =
      (Math.hypot(x - whole.width / 2, y - whole.height / 2) / Math.hypot(whole.width, whole.height)) * 2;
    const worth =
      (inside.reduce((sum, { detail }) => sum + detail, 0) / (inside.length + 1)) *
      Math.exp(-CENTRE_PULL * offset ** 2);
    if (worth > best.worth) best = { region, worth };
  }
  return best.region;
}

function settled(crop: Crop, start: Estimate, level: number, isLight: boolean): Found {
  return scoped(() => {
    const rounds = new Rounds(crop, start, level === 0, isLight);
    for (let round = 0; round < ROUNDS.most && rounds.moved > ROUNDS.settled; round++) rounds.advance();
    return { ...rounds.estimate, level, isLight };
  });
}

export function coarseToFine(
  pyramid: Pyramid,
  survey: Block[],
  depth: number,
  isLight: boolean,
  onProgress: (share: number) => void,
): Found {
  let found: Found = { psf: POINT, reading: FIRST_READING, level: depth, isLight };
  let hasShape = false;
  for (let level = depth; level >= 0; level--) {
    const whole = pyramid.sizeAt(level);
    const factor = 2 ** (found.level - level);
    let side = sideFor(found.psf, factor);
    if (side > MOST_SIDE) break;
    while (side > fftSize(Math.min(whole.width, whole.height)) / 2 || fftSize(side) !== side) side -= 8;
    const region = bestCrop(survey, whole, level, Math.max(CROP.side, CROP.perTap * side));
    const enlarged = { psf: onSquare(found.psf, side, factor), reading: found.reading };
    found = scoped(() => {
      const crop = pyramid.crop(region, level, FADE_SHARE * side);
      const own = settled(crop, enlarged, level, isLight);
      const isFirstShape = !hasShape && level > 0 && reachOf(own.psf) >= MIRROR.reach;
      hasShape ||= isFirstShape;
      if (!isFirstShape && own.reading.error < MIRROR.error) return own;
      const mirrored = onSquare({ ...own.psf, data: own.psf.data.toReversed() }, side);
      const other = settled(crop, { psf: mirrored, reading: own.reading }, level, isLight);
      return other.reading.error < own.reading.error ? other : own;
    });
    onProgress(1 - level / (depth + 1));
  }
  return found;
}
