import { combineRuns } from "../deblur/descend.js";
import { allocateLike, cropImage, type RawImage } from "../image.js";
import type { Instrument } from "../psf/instruments.js";
import type { Blur, BlurFamily } from "../psf/psf.js";
import { blurSizeOf } from "../psf/size.js";
import { releaseMemory } from "../wasm/memory.js";
import { changesDepth } from "./depth.js";
import { host, type Lease } from "./host.js";
import type { Outcome, RestoreOptions } from "./options.js";
import { type Draft, type Steering, solveTiles } from "./solve-tiles.js";
import { type Preparation, type Request, runHere } from "./tasks.js";

/** The options once they are checked and the PSF is loaded. */
export interface Settings extends Omit<RestoreOptions, "psf"> {
  blur: Blur | BlurFamily | "auto";
  /** What `psf` named, if that was no single blur. `restorePages` sees to it. */
  instrument?: Instrument;
  threads: number;
  /** Other pictures follow, so that even a small one is worth starting the workers for. */
  oneOfMany?: boolean;
  steering?: Steering;
}

/** A lone picture of up to this many samples is done before workers would have started. */
const MOST_SAMPLES_IN_THREAD = 600_000;
/** Up to this many samples, copying a picture to a worker for its estimation costs next to nothing. */
const MOST_SAMPLES_TO_COPY = 8_000_000;
/** Each worker has a tile waiting, so that it never idles while this thread cuts the next. */
const TILES_PER_THREAD = 2;

let picturesInFlight = 0;

/** Restores one page. */
export async function restoreImage(
  image: RawImage,
  settings: Settings,
): Promise<Outcome & { image: RawImage }> {
  const { onProgress, signal, threads, crop, blur: wanted, oneOfMany, steering, ...options } = settings;
  let workers: Lease | undefined;
  picturesInFlight++;
  try {
    // Lets pictures that were started together see each other.
    await host().nextTurn();
    signal?.throwIfAborted();
    const { mustStayResponsive } = host();
    const hasCompany = oneOfMany || picturesInFlight > 1;
    if (mustStayResponsive || (threads > 1 && (hasCompany || image.data.length > MOST_SAMPLES_IN_THREAD)))
      workers = host().leaseWorkers(threads, signal);
    const run = workers?.run ?? runHere;
    onProgress?.({ stage: "estimate", fraction: 0 });
    // A lone picture is estimated here, while its workers start.
    const estimate =
      mustStayResponsive || (hasCompany && image.data.length <= MOST_SAMPLES_TO_COPY) ? run : runHere;
    await host().nextTurn();
    const draft =
      steering?.draft ??
      emptyDraft(await prepare({ image, blur: wanted, options }, estimate, steering?.found), image, settings);
    signal?.throwIfAborted();
    steering?.onDraft?.(draft);
    const { blur, plan, notices, confidence = null } = draft.preparation;
    const found = { blur, blurSize: blurSizeOf(blur), confidence, notices };
    if (!plan) {
      onProgress?.({ stage: "solve", fraction: 1 });
      return {
        image: draft.image,
        status: "unchanged",
        ...found,
        noise: null,
        linear: null,
        prior: null,
        iterations: 0,
        stopReason: null,
        trace: [],
      };
    }
    if (workers) releaseMemory();
    await solveTiles(image, plan, draft, run, workers ? TILES_PER_THREAD * threads : 1, settings);
    const solved = combineRuns(draft.runs.filter(Boolean));
    const trace = solved.trace.map((point, iteration) => ({ iteration, ...point }));
    const model = { noise: plan.noise, linear: plan.recipe.levels.linear, prior: plan.recipe.route.prior };
    return { ...solved, ...model, image: draft.image, status: "restored", ...found, trace };
  } finally {
    picturesInFlight--;
    workers?.release();
  }
}

async function prepare(request: Request, run: Lease["run"], found?: Preparation): Promise<Preparation> {
  if (!found) return run("prepare", request);
  if (!found.blur) return found;
  const planned = await run("prepare", { ...request, blur: found.blur });
  return { ...found, ...planned, notices: [...new Set([...found.notices, ...planned.notices])] };
}

/** With nothing to undo, the draft is the picture itself. */
function emptyDraft(preparation: Preparation, image: RawImage, { crop, depth }: Settings): Draft {
  if (!preparation.plan)
    return { preparation, image: crop ? cropImage(image, crop) : image, runs: [], pieces: [] };
  const { width, height } = crop ?? image;
  const data = allocateLike(
    changesDepth(image, depth) ? new Float32Array() : image.data,
    width * height * image.channels,
  );
  return { preparation, image: { ...image, width, height, data }, runs: [], pieces: [] };
}
