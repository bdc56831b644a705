import { evenOffsets } from "../statistics.js";
import { scoped } from "../wasm/memory.js";
import { type BlockSlopes, slopeMeter } from "../wasm/spectral.js";
import type { Luminance, ObservedPlane } from "./luminance.js";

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
/** How many pixels the flank of a clipped light is taken to reach. */
const FLANK = 4;
/** With more of the picture clipped than this, white is the paper or the backdrop rather than lights. */
const WHITE_GROUND = 0.15;

export const SMALLEST_SIDE = BLOCK_CELLS + 1 + 2 * BORDER;

/** The plane's samples, with NaN where nothing was observed. Overwrites the plane. */
export function holesAsNaN({ data, observed }: ObservedPlane): Float32Array {
  for (let at = observed.indexOf(0); at >= 0; at = observed.indexOf(0, at + 1)) data[at] = Number.NaN;
  return data;
}

/** Overwrites the clipped samples and their flanks with NaN, and returns how many were clipped. */
export function blankClipping(plane: ObservedPlane, reduction = 1): number {
  const { data, valid, observed, width, height } = plane;
  const flank = Math.ceil(FLANK / reduction);
  let clipped = 0;
  for (let at = valid.indexOf(0); at >= 0; at = valid.indexOf(0, at + 1)) {
    if (!observed[at]) continue;
    clipped++;
    const x = at % width;
    const y = (at - x) / width;
    const left = x > 0 && observed[at - 1] && !valid[at - 1] ? x + flank : Math.max(0, x - flank);
    const top = y > 0 && observed[at - width] && !valid[at - width] ? y + flank : Math.max(0, y - flank);
    // The neighbours to the left and above have blanked the rest.
    for (let row = top; row <= Math.min(height - 1, y + flank); row++) {
      for (let column = left; column <= Math.min(width - 1, x + flank); column++) {
        data[row * width + column] = Number.NaN;
      }
    }
  }
  return clipped;
}

/** A first look at a picture of at least `SMALLEST_SIDE` each way: the slopes in a lattice of small blocks. */
export function surveyOf(luminance: Luminance): Block[] {
  const side = BLOCK_CELLS + 1;
  const width = luminance.width - 2 * BORDER;
  const height = luminance.height - 2 * BORDER;
  const pitch = Math.max(BLOCK_CELLS, Math.sqrt((width * height) / MOST_BLOCKS));
  const blocks: Block[] = [];
  scoped(() => {
    const measure = slopeMeter(BLOCK_CELLS);
    for (const top of evenOffsets(Math.ceil(height / pitch), height - side)) {
      for (const left of evenOffsets(Math.ceil(width / pitch), width - side)) {
        const plane = luminance.read({ left: BORDER + left, top: BORDER + top, width: side, height: side });
        const { meanSquare, range } = measure(holesAsNaN(plane));
        const clipped = blankClipping(plane);
        blocks.push({
          meanSquare,
          range,
          x: BORDER + left + side / 2,
          y: BORDER + top + side / 2,
          clippedShare: clipped / side ** 2,
        });
      }
    }
  });
  return blocks;
}

export function hasWhiteGround(survey: Block[]): boolean {
  return survey.reduce((sum, block) => sum + block.clippedShare, 0) > WHITE_GROUND * survey.length;
}
