import { evenOffsets } from "../statistics.js";
import { type BlockSlopes, blockMean, blockSlopes } from "../wasm/blocks.js";
import { scoped } from "../wasm/memory.js";
import type { Luminance } from "./luminance.js";

export interface Block extends BlockSlopes {
  /** The block's centre. */
  x: number;
  y: number;
  clippedShare: number;
}

const BLOCK_CELLS = 32;
/** Bounds the cost. A subject that covers 1% of the frame still gets a dozen blocks. */
const MOST_BLOCKS = 1200;
/** Frames, and the dark line that some scanners leave, are sharp whatever the picture is. */
const BORDER = 4;
/** With more of the picture clipped than this, white is the paper or the backdrop rather than lights. */
const WHITE_GROUND = 0.15;

export const SMALLEST_SIDE = BLOCK_CELLS + 1 + 2 * BORDER;

/** A first look at a picture of at least `SMALLEST_SIDE` each way: the slopes in a lattice of small blocks. */
export function surveyOf(luminance: Luminance): Block[] {
  const side = BLOCK_CELLS + 1;
  const width = luminance.width - 2 * BORDER;
  const height = luminance.height - 2 * BORDER;
  const pitch = Math.max(BLOCK_CELLS, Math.sqrt((width * height) / MOST_BLOCKS));
  const lefts = evenOffsets(Math.ceil(width / pitch), width - side);
  return evenOffsets(Math.ceil(height / pitch), height - side).flatMap((top) =>
    scoped(() => {
      const { luma, clipped } = luminance.observe({ left: BORDER, top: BORDER + top, width, height: side });
      return lefts.map((left) => {
        const { meanSquare, range } = blockSlopes(luma, left);
        const [x, y] = [BORDER + left + side / 2, BORDER + top + side / 2];
        return { meanSquare, range, x, y, clippedShare: blockMean(clipped, left) };
      });
    }),
  );
}

export function hasWhiteGround(survey: Block[]): boolean {
  return survey.reduce((sum, block) => sum + block.clippedShare, 0) > WHITE_GROUND * survey.length;
}
