import { type Block, DIRECTIONS, hasWhiteGround } from "./survey.js";

/**
 * The share of their contrast that a picture's steepest edges cross in one pixel, in the direction where that is
 * least: 0.55 to 0.7 in a sharp photograph, and about 0.4/σ under a Gaussian blur. A few blocks decide it, so a
 * small sharp subject makes a sharp picture.
 */
export interface Steepness {
  /** Leaving out the flanks of clipped lights. */
  share: number;
  /** The blocks that decided `share`. */
  witnesses: Block[];
}

export const STEEPNESS = {
  /** No blur worth undoing leaves edges this steep. */
  sharp: 0.62,
  /** Below this the picture is soft everywhere. Above, it is sharp, or shaken along a path with a bright knot. */
  soft: 0.45,
  /** Below this no part of the picture can be in focus, and its steepest edges need no look of their own. */
  blurred: 0.33,
};

/** Blocks of less contrast than this share of the picture's range are judged as if they had it. */
const LEAST_CONTRAST = 0.3;
/** Steepness is the mean of the steepest two blocks, and of one more for each this many blocks. */
const BLOCKS_PER_WITNESS = 150;
/** The noise is read from the block at this rank, among the smoothest. */
const QUIET_RANK = 0.1;
/** By about this many sigmas, noise lifts the largest slope along an edge. */
const NOISE_LIFT = 2;
/** Of a block's contrast. The slightest blur wipes out a chequered pattern, so photographs stay well under this. */
const PIXEL_DETAIL = 0.1;

const witnessCount = (survey: Block[]) => 2 + Math.floor(survey.length / BLOCKS_PER_WITNESS);

function noiseOf(blocks: Block[]): number {
  const unclipped = blocks.filter((block) => block.clippedShare === 0);
  const grains = Float32Array.from(unclipped, (block) => block.grain).sort();
  return Math.sqrt(grains[Math.floor(QUIET_RANK * grains.length)] ?? 0);
}

/** Whether some blocks change from pixel to pixel by much of their contrast, as print, dithering and line art do. */
export function hasPixelDetail(survey: Block[]): boolean {
  const noise = noiseOf(survey);
  const isDetailed = ({ grain, range }: Block) =>
    Math.sqrt(grain) - NOISE_LIFT * noise > PIXEL_DETAIL * Math.max(range, LEAST_CONTRAST);
  return survey.filter(isDetailed).length >= witnessCount(survey);
}

export function steepnessOf(survey: Block[]): Steepness {
  const lift = NOISE_LIFT * noiseOf(survey);
  const slopes = hasWhiteGround(survey) ? "steepest" : "steepestUnclipped";
  return Array.from({ length: DIRECTIONS }, (_, direction) => {
    const ranked = survey
      .map((block) => ({
        block,
        share: (block[slopes][direction] - lift) / Math.max(block.range, LEAST_CONTRAST),
      }))
      .sort((a, b) => b.share - a.share)
      .slice(0, witnessCount(survey));
    const share = ranked.reduce((sum, witness) => sum + witness.share, 0) / ranked.length;
    return { share, witnesses: ranked.map(({ block }) => block) };
  }).reduce((softest, next) => (next.share < softest.share ? next : softest));
}
