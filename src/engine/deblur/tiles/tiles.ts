import type { Region, Size } from "../../image.js";
import { fftSize } from "../../wasm/fft.js";

/** A piece of the work, in the pixels of the size that is solved. */
export interface Tile {
  /** The unknowns. Its sides are FFT sizes, and it reaches past the picture at the picture's edges. */
  frame: Region;
  /** Its own part. The cores of all tiles cover the picture once. */
  core: Region;
}

/** Up to this side a tile's planes stay in the last-level cache, and the FFT's cost per pixel is flat. */
const PREFERRED_SIDE = 576;
/** Tiles grow with the PSF, so that at least this share of a side is core. */
const LEAST_CORE_SHARE = 0.5;

interface Span {
  start: number;
  length: number;
  coreStart: number;
  coreLength: number;
}

/** Covers a picture with tiles of one size. Each core has `context` observed pixels around it, where there are any. */
export function layTiles(picture: Size, psf: Size, context: number): Tile[] {
  const columns = laySpans(picture.width, psf.width >> 1, context);
  return laySpans(picture.height, psf.height >> 1, context).flatMap((row) =>
    columns.map((column) => ({
      frame: { left: column.start, top: row.start, width: column.length, height: row.length },
      core: { left: column.coreStart, top: row.coreStart, width: column.coreLength, height: row.coreLength },
    })),
  );
}

function laySpans(total: number, reach: number, context: number): Span[] {
  const overlap = 2 * (reach + context);
  const longest = fftSize(Math.max(PREFERRED_SIDE, overlap / (1 - LEAST_CORE_SHARE)));
  const padded = total + 2 * reach;
  const lengthFor = (count: number): number => fftSize((padded + (count - 1) * overlap) / count);
  const fewest = Math.max(1, Math.ceil((padded - overlap) / (longest - overlap)));
  // FFT sizes come in steps, so a few more tiles may waste less.
  const count = (fewest === 1 ? [1] : [fewest, fewest + 1, fewest + 2]).reduce((best, other) =>
    other * lengthFor(other) < best * lengthFor(best) ? other : best,
  );
  const length = lengthFor(count);
  const startOf = (i: number): number =>
    count === 1 ? -((length - total) >> 1) : Math.round((i * (padded - length)) / (count - 1)) - reach;
  const cut = (i: number): number => {
    if (i === 0) return 0;
    return i === count ? total : (startOf(i - 1) + length + startOf(i)) >> 1;
  };
  return Array.from({ length: count }, (_, i) => ({
    start: startOf(i),
    length,
    coreStart: cut(i),
    coreLength: cut(i + 1) - cut(i),
  }));
}

export { boundsOf, intersect, overlap } from "../../region.js";
