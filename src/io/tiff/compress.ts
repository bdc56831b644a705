import { availableParallelism } from "node:os";
import { promisify } from "node:util";
import { constants, deflate, type ZlibOptions } from "node:zlib";

/** Large enough to hide the cost of a hand-over to zlib's threads, and small enough to stay in the cache. */
const BAND_BYTES = 1 << 19;
/** libuv runs four jobs at a time. */
const MOST_THREADS = 4;

/** A band with this share of zeros, among every so-manyth byte, is flat enough to be text or a drawing. */
const DRAWING_ZEROS = 0.75;
const SAMPLING_STEP = 101;
const SEARCH_LEVEL = 4;

export function rowsPerBand(rowBytes: number): number {
  return Math.max(1, Math.floor(BAND_BYTES / rowBytes));
}

/**
 * Differences between neighbours in a photograph hardly ever repeat, so searching for matches takes several
 * times as long as coding runs alone and saves a tenth. In text and drawings it halves the size, and is quick.
 */
function effort(band: Uint8Array): ZlibOptions {
  let zeros = 0;
  for (let at = 0; at < band.length; at += SAMPLING_STEP) if (band[at] === 0) zeros++;
  const isDrawing = zeros * SAMPLING_STEP > DRAWING_ZEROS * band.length;
  return {
    ...(isDrawing ? { level: SEARCH_LEVEL } : { strategy: constants.Z_RLE }),
    chunkSize: band.length + constants.Z_MIN_CHUNK,
  };
}

/** Makes a zlib stream of each of `count` bands, side by side, and yields them in order. */
export async function* deflateBands(
  count: number,
  bandAt: (index: number) => Uint8Array,
  threads = availableParallelism(),
): AsyncGenerator<Buffer> {
  const compress = promisify(deflate);
  // One band more than threads is ready when a thread comes free.
  const mostPending = threads > 1 ? Math.min(threads, MOST_THREADS) + 1 : 1;
  const pending: Promise<Buffer>[] = [];
  for (let index = 0; index < count; index++) {
    const band = bandAt(index);
    pending.push(compress(band, effort(band)));
    if (pending.length === mostPending) yield* pending.splice(0, 1);
  }
  yield* pending;
}
