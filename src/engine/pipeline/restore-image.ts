import type { RawImage } from "../image.js";
import type { Mask } from "../parts/selection.js";
import type { Instrument } from "../psf/instruments.js";
import type { Blur, BlurFamily } from "../psf/psf.js";
import { releaseMemory } from "../wasm/memory.js";
import { Draft, type Drafting } from "./draft.js";
import type { Lease } from "./host.js";
import type { RestoredPage } from "./options.js";
import type { Origin } from "./origin.js";
import type { Preparation, Request } from "./request.js";
import { type Scheduling, type Steering, solveTiles } from "./solve-tiles.js";
import { runHere } from "./tasks.js";

/** The options once they are checked and the PSF is loaded. */
export interface Settings extends Scheduling, Drafting {
  blur: Blur | BlurFamily | "auto";
  mask?: Mask;
  /** What `psf` named, if that was no single blur. */
  instrument?: Instrument;
  /** What `sameBlur` found. */
  common?: Request["common"];
  /** The page is one of several in its file. */
  isSeries?: boolean;
}

/** A lone picture of up to this many samples is done sooner here than on new workers. */
const MOST_SAMPLES_IN_THREAD = 600_000;
/** Up to this many samples, copying a picture to a worker for its estimation costs next to nothing. */
const MOST_SAMPLES_TO_COPY = 8_000_000;
/** The search has a helper for each so many `pixels`, which its tiles will need anyway. It has work for at `most` so many. */
const HELPERS = { pixels: 150_000, most: 8 };
/** Planning takes about as long as restoring this many pixels, and with a search as long as the second. */
const PREPARING_PIXELS = { given: 200_000, found: 1_500_000 };

export function requestFor(image: RawImage, settings: Settings, origin: Origin): Request {
  const { blur, noise, quality, prior, gain, offset, instrument, isSeries, regions, mask, common } = settings;
  const hasStars = instrument && "stars" in instrument;
  const source =
    (origin.isRaw && "raw") ||
    (origin.mosaic && "mosaic") ||
    (origin.isMeasurement && "frame") ||
    (isSeries && "series") ||
    undefined;
  const linear = settings.linear ?? (origin.isRaw || undefined);
  const options: Request["options"] = {
    noise,
    quality,
    prior,
    linear,
    curve: origin.curve,
    gain,
    offset,
    hasStars,
    source,
  };
  return { image, blur, selection: { regions, mask }, common, options };
}

/** Restores one flat page. */
export async function restoreImage(
  image: RawImage,
  settings: Settings,
  origin: Origin = {},
): Promise<RestoredPage> {
  const { host, onProgress, signal, threads, oneOfMany, steering } = settings;
  let workers: Lease | undefined;
  try {
    signal?.throwIfAborted();
    const { mustStayResponsive } = host;
    const how = typeof settings.blur === "string" && !steering?.found ? "found" : "given";
    if (mustStayResponsive || (threads > 1 && (oneOfMany || image.data.length > MOST_SAMPLES_IN_THREAD)))
      workers = host.leaseWorkers(threads, signal);
    onProgress?.({ stage: "estimate", fraction: 0 });
    // A lone picture is estimated here, while its workers start.
    const isEstimatedAway = mustStayResponsive || (oneOfMany && image.data.length <= MOST_SAMPLES_TO_COPY);
    const run = isEstimatedAway && workers ? workers.run : runHere;
    await host.nextTurn();
    const cost = PREPARING_PIXELS[how];
    const preparing = cost / (cost + image.width * image.height);
    const request = requestFor(image, settings, origin);
    const onShare = (share: number) => onProgress?.({ stage: "estimate", fraction: share * preparing });
    const prepareHere = async (): Promise<Preparation> => {
      const wanted = Math.ceil((image.width * image.height) / HELPERS.pixels);
      const helpers = workers?.muster?.(Math.min(threads - 1, HELPERS.most, wanted));
      const own = { ...request, onProgress: onShare, crew: helpers?.crew };
      return prepare(own, run, onShare, steering?.found).finally(helpers?.dismiss);
    };
    const prepared = () =>
      run === runHere ? prepareHere() : prepare(request, run, onShare, steering?.found);
    const draft = steering?.draft ?? new Draft(await prepared(), [image], settings);
    signal?.throwIfAborted();
    steering?.onDraft?.(draft);
    if (workers) releaseMemory();
    await solveTiles([draft], { ...settings, oneOfMany: workers !== undefined }, preparing);
    return { ...draft.outcome(), image: draft.image };
  } finally {
    workers?.release();
  }
}

async function prepare(
  request: Request,
  run: Lease["run"],
  onShare: (share: number) => void,
  found: Steering["found"],
): Promise<Preparation> {
  if (!found) return run("prepare", request, onShare);
  if (!found.blur) return { ...found, plan: null };
  if ("options" in found && JSON.stringify(found.options) === JSON.stringify(request.options)) return found;
  const planned = await run("prepare", { ...request, blur: found.blur });
  return { ...found, ...planned, notices: [...new Set([...found.notices, ...planned.notices])] };
}
