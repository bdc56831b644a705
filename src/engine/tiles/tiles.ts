// Cuts a picture or a volume into tiles. They never depend on the threads, so neither does the result.
import { type Box, type Triple, triple } from "../volume/volume.js";
import { evenFftSize } from "../wasm/fft.js";

export interface Tile {
  /** The unknowns, at the size that is solved. It may reach past the picture's edges. */
  frame: Box;
  /** The samples that it reads. Like all below, it is in the picture's own pixels. */
  covered: Box;
  /** What it gives to the result. */
  kept: Box;
  /** The part of that which is its alone. In the rest it fades into a neighbour. */
  core: Box;
}

/** How an axis is cut, at the size that is solved. */
export interface Cuts {
  count: number;
  /** Of each frame. */
  length: number;
  /** How far the first and last frames reach past the picture. */
  reach: number;
  /** How far each tile is kept past the middle of what it shares with a neighbour. */
  fade: number;
}

export const uncut = (length: number): Cuts => ({ count: 1, length, reach: 0, fade: 0 });

/** Frames of up to `most` samples. Neighbours share `shared`, and cross-fade over the middle half of those. */
export function sharedCuts(total: number, most: number, shared: number): Cuts {
  const count = total <= most ? 1 : Math.ceil((total - shared) / (most - shared));
  const length = Math.ceil((total + (count - 1) * shared) / count);
  return { count, length, reach: 0, fade: (shared >> 1) - (shared >> 2) };
}

/** Up to this side a tile's planes stay in the last-level cache, and the FFT's cost per pixel is flat. */
const PREFERRED_SIDE = 576;
/** Tiles grow with the PSF, so that at least this share of a side is their own. */
const LEAST_CORE_SHARE = 0.5;

/** Frames of an FFT size for a PSF of that `reach`, with `context` observed pixels on each side of a cut. */
export function fftCuts(total: number, reach: number, context: number, fade: number): Cuts {
  const overlap = 2 * (reach + context);
  const longest = evenFftSize(Math.max(PREFERRED_SIDE, overlap / (1 - LEAST_CORE_SHARE)));
  const padded = total + 2 * reach;
  const lengthFor = (count: number): number => evenFftSize((padded + (count - 1) * overlap) / count);
  const fewest = Math.max(1, Math.ceil((padded - overlap) / (longest - overlap)));
  // FFT sizes come in steps, so a few more tiles may waste less.
  const count = (fewest === 1 ? [1] : [fewest, fewest + 1, fewest + 2]).reduce((best, other) =>
    other * lengthFor(other) < best * lengthFor(best) ? other : best,
  );
  return { count, length: lengthFor(count), reach, fade };
}

type Span = Record<keyof Tile, [from: number, to: number]>;

function spansOf(pixels: number, { count, length, reach, fade }: Cuts, reduction: number): Span[] {
  const total = Math.ceil(pixels / reduction);
  const startOf = (i: number): number =>
    count === 1
      ? -((length - total) >> 1)
      : Math.round((i * (total + 2 * reach - length)) / (count - 1)) - reach;
  const inPixels = (place: number): number => Math.min(pixels, Math.max(0, place * reduction));
  const cut = (i: number, shift: number): number => {
    if (i === 0) return 0;
    return i === count ? pixels : inPixels(((startOf(i - 1) + length + startOf(i)) >> 1) + shift);
  };
  return Array.from({ length: count }, (_, i) => ({
    frame: [startOf(i), startOf(i) + length],
    covered: [inPixels(startOf(i)), inPixels(startOf(i) + length)],
    kept: [cut(i, -fade), cut(i + 1, fade)],
    core: [cut(i, fade), cut(i + 1, -fade)],
  }));
}

/** One from each axis in every way, with the first axis changing fastest. */
export function combinations<Part>([xs, ys, zs]: Part[][]): Part[][] {
  return zs.flatMap((z) => ys.flatMap((y) => xs.map((x) => [x, y, z])));
}

/** A flat picture has a depth of 1. It is solved at one in `reduction` pixels. */
export function layTiles(size: Triple, cuts: Cuts[], reduction = 1): Tile[] {
  return combinations(size.map((pixels, axis) => spansOf(pixels, cuts[axis], reduction))).map((spans) => {
    const box = (key: keyof Tile): Box => ({
      from: triple((axis) => spans[axis][key][0]),
      to: triple((axis) => spans[axis][key][1]),
    });
    return { frame: box("frame"), covered: box("covered"), kept: box("kept"), core: box("core") };
  });
}
