import { combineRuns, type Run } from "../deblur/descend.js";
import type { TileJob } from "../deblur/solve-tile.js";
import { boundsOf, enlarge, intersect, relativeTo, type Tile } from "../deblur/tiles/tiles.js";
import { allocateLike, cropImage, pasteImage, type RawImage, type Region } from "../image.js";
import type { Blur, BlurFamily } from "../psf/psf.js";
import { host, type Lease } from "./host.js";
import type { Outcome, RestoreOptions } from "./options.js";
import type { Plan } from "./plan.js";
import { runHere } from "./tasks.js";

/** The options once they are checked and the PSF is loaded. */
export interface Settings extends Omit<RestoreOptions, "psf"> {
  blur: Blur | BlurFamily | "auto";
  threads: number;
  /** Other pictures follow, so that even a small one is worth starting the workers for. */
  oneOfMany?: boolean;
}

/** A lone picture of up to this many samples is done before workers would have started. */
const MOST_SAMPLES_IN_THREAD = 600_000;
/** Up to this many samples, copying a picture to a worker for its estimation costs next to nothing. */
const MOST_SAMPLES_TO_COPY = 8_000_000;
/** Roughly the share of the time that estimation takes. */
const ESTIMATE_SHARE = 0.15;
/** Each worker has a tile waiting, so that it never idles while this thread cuts the next. */
const TILES_PER_THREAD = 2;

let picturesInFlight = 0;

/** Restores one page. */
export async function restoreImage(
  image: RawImage,
  settings: Settings,
): Promise<Outcome & { image: RawImage }> {
  const { onProgress, signal, threads, crop, blur: wanted, oneOfMany, ...options } = settings;
  let workers: Lease | undefined;
  picturesInFlight++;
  try {
    // Lets pictures that were started together see each other.
    await host().nextTurn();
    signal?.throwIfAborted();
    const hasCompany = oneOfMany || picturesInFlight > 1;
    if (threads > 1 && (hasCompany || image.data.length > MOST_SAMPLES_IN_THREAD))
      workers = host().leaseWorkers(threads);
    const run = workers?.run ?? runHere;
    onProgress?.({ stage: "estimate", fraction: 0 });
    // A lone picture is estimated here, while its workers start.
    const estimate = hasCompany && image.data.length <= MOST_SAMPLES_TO_COPY ? run : runHere;
    await host().nextTurn();
    const { blur, plan, notices } = await estimate("prepare", { image, blur: wanted, options });
    signal?.throwIfAborted();
    const region = crop ?? boundsOf(image);
    if (!plan) {
      onProgress?.({ stage: "solve", fraction: 1 });
      const same = crop ? cropImage(image, crop) : image;
      return {
        image: same,
        status: "unchanged",
        blur,
        noise: null,
        iterations: 0,
        stopReason: null,
        trace: [],
        notices,
      };
    }
    const solved = await solveTiles(
      image,
      region,
      plan,
      run,
      workers ? TILES_PER_THREAD * threads : 1,
      settings,
    );
    const trace = solved.trace.map((point, iteration) => ({ iteration, ...point }));
    return { ...solved, status: "restored", blur, noise: plan.noise, trace, notices };
  } finally {
    picturesInFlight--;
    workers?.release();
  }
}

/** Solves the tiles that meet `region`, `atOnce` at a time. They are the whole picture's tiles, so a crop shows its very pixels. */
async function solveTiles(
  image: RawImage,
  region: Region,
  { recipe, tiles }: Plan,
  run: Lease["run"],
  atOnce: number,
  { onProgress, signal }: Settings,
): Promise<Run & { image: RawImage }> {
  const { width, height } = region;
  const out = { ...image, width, height, data: allocateLike(image.data, width * height * image.channels) };
  const kept = (tile: Tile): Region => intersect(enlarge(tile.core, recipe.reduction), region);
  const needed = tiles.filter((tile) => kept(tile).width * kept(tile).height > 0);
  const waiting = needed.entries();
  const runs: Run[] = [];
  let done = 0;
  let failed = false;

  function jobFor(tile: Tile): TileJob {
    const covered = intersect(enlarge(tile.frame, recipe.reduction), boundsOf(image));
    const frame = { ...tile.frame, left: Math.min(0, tile.frame.left), top: Math.min(0, tile.frame.top) };
    return { recipe, source: cropImage(image, covered), frame, keep: relativeTo(covered, kept(tile)) };
  }

  async function takeTiles(): Promise<void> {
    for (const [index, tile] of waiting) {
      await host().nextTurn();
      signal?.throwIfAborted();
      if (failed) return;
      const { pixels, ...tileRun } = await run("solveTile", jobFor(tile));
      pasteImage(pixels, out, relativeTo(region, kept(tile)));
      runs[index] = tileRun;
      if (!failed)
        onProgress?.({ stage: "solve", fraction: 1 - (1 - ESTIMATE_SHARE) * (1 - ++done / needed.length) });
    }
  }

  try {
    await Promise.all(Array.from({ length: atOnce }, takeTiles));
  } catch (error) {
    failed = true;
    throw error;
  }
  signal?.throwIfAborted();
  return { ...combineRuns(runs), image: out };
}
