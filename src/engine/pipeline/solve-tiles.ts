// The one scheduler: it hands the tiles of pictures and volumes to the threads.
import type { Finding } from "../estimate/findings.js";
import type { Region } from "../image.js";
import type { Choices } from "../routes/route.js";
import type { Draft } from "./draft.js";
import type { Host } from "./host.js";
import type { RestoreOptions } from "./options.js";
import type { Preparation } from "./request.js";
import { runHere } from "./tasks.js";

export type { Draft };

/** For a caller that shows one page while it is restored. None of it changes a pixel of the result. */
export interface Steering {
  /** What an earlier run found for the same `psf`. Its blur is kept, and its plan too where the options allow. */
  found?: Finding | Preparation;
  /** Carries on a run with the same settings that was aborted. */
  draft?: Draft;
  /** Called before the first tile. The draft then fills as the tiles finish. */
  onDraft?: (draft: Draft) => void;
  /** The index of the tile to solve next, given their places in the result. */
  pickTile?: (waiting: Region[]) => number;
  /** Called once this place of the draft's image is final. */
  onTile?: (place: Region) => void;
}

export interface Scheduling extends Omit<RestoreOptions, "psf"> {
  host: Host;
  threads: number;
  /** Other pictures follow, so that even a small one is worth starting the workers for. */
  oneOfMany?: boolean;
  steering?: Steering;
}

/** Threads stay idle rather than take more than this for their tiles. */
const MOST_WORKING_BYTES = 4e9;
/** Each worker has a small tile waiting, so that it never idles while this thread cuts the next. */
const TILES_PER_THREAD = 2;

function choicesOf(options: Omit<RestoreOptions, "psf">): Choices {
  const { quality = "balanced", strength = 1, method = "apg", iterations, trace = false } = options;
  return { quality, strength, solver: { method, iterations, trace } };
}

/** Fills the drafts side by side. `begun` is the share of the whole job that is done already. */
export async function solveTiles(drafts: Draft[], settings: Scheduling, begun: number): Promise<void> {
  const { host, onProgress, signal, steering, oneOfMany } = settings;
  const all = drafts.flatMap((draft) => draft.pieces.map((piece) => ({ draft, piece })));
  const waiting = all.filter(({ piece }) => !piece.run);
  const bytes = all.reduce((most, { piece }) => Math.max(most, piece.pass.bytes ?? 0), 0);
  const threads = Math.min(settings.threads, Math.ceil(MOST_WORKING_BYTES / bytes));
  const isWorthWorkers = threads > 1 && (oneOfMany || (bytes > 0 && waiting.length > 1));
  const needsWorkers = waiting.length > 0 && (host.mustStayResponsive || isWorthWorkers);
  const workers = needsWorkers ? host.leaseWorkers(threads, signal) : undefined;
  let left = waiting.length;
  let failed = false;
  const report = () =>
    onProgress?.({ stage: "solve", fraction: 1 - ((1 - begun) * left) / (all.length || 1) });

  async function takeTiles(): Promise<void> {
    while (waiting.length > 0) {
      await host.nextTurn();
      signal?.throwIfAborted();
      if (failed || waiting.length === 0) return;
      const next = steering?.pickTile?.(waiting.map(({ draft, piece }) => draft.placeOf(piece.keep))) ?? 0;
      const [{ draft, piece }] = waiting.splice(next, 1);
      const result = await (workers?.run ?? runHere)("solveTile", draft.jobFor(piece, choicesOf(settings)));
      if (failed || signal?.aborted) return;
      for (const place of draft.accept(piece, result)) steering?.onTile?.(place);
      left--;
      report();
    }
  }

  try {
    report();
    // Large tiles take so long that one in waiting serves all the threads.
    const ahead = bytes > 0 ? threads + 1 : TILES_PER_THREAD * threads;
    await Promise.all(Array.from({ length: workers ? ahead : 1 }, takeTiles));
  } catch (error) {
    failed = true;
    throw error;
  } finally {
    workers?.release();
  }
  signal?.throwIfAborted();
}
