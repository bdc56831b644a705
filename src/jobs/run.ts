import { dirname } from "node:path";
import { type Budget, runWithinBudget } from "../engine/pipeline/budget.js";
import type { Progress } from "../engine/pipeline/options.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { countPixels, removeAbandonedFiles } from "../io/index.js";
import { capacity } from "../threads/capacity.js";
import { destinationsOf, type FileJob, isFinished, type LocalOptions } from "./file-job.js";
import { statOf } from "./paths.js";
import { restoreFile } from "./restore-file.js";
import { type FileResult, failedResult, failureMessage, skippedResult } from "./result.js";
import { withSameBlurOfFiles } from "./same-blur.js";

interface RunOptions extends LocalOptions {
  skipExisting?: boolean;
  /** Called once for each job that was reached, as it ends. */
  onResult: (result: FileResult) => void;
  /** The latest stage, and the share of the work that is done, by the files' sizes. Skipped files are no work. */
  onProgress?: (progress: Progress) => void;
}

/** One file being solved and one being read or written keep a thread busy; the third covers uneven sizes. */
const FILES_PER_THREAD = 3;

/**
 * Restores the jobs side by side. A failure stops only its own file, except a full disk: that, like
 * `settings.signal`, leaves the remaining jobs unreached. After an abort it waits only for the files that are
 * being written: a solve may take long to notice, and writes nothing when it does.
 */
export async function runJobs(jobs: FileJob[], wanted: Settings, options: RunOptions): Promise<void> {
  const { onResult, onProgress } = options;
  const due = jobs.filter((job) => {
    const skips = options.skipExisting && isFinished(job);
    if (skips) onResult(skippedResult(job.input, job.output));
    return !skips;
  });
  if (!options.dryRun) await sweepAfterKilledRuns(jobs);
  // Finished files count too, so that a resumed run finds the same blur.
  const settings = await withSameBlurOfFiles(
    wanted,
    due.length > 0 ? jobs.map(({ input }) => input) : [],
    options,
  );

  const progressOf = onProgress && progressMeter(due, onProgress);
  let diskIsFull = false;
  const budget: Budget<FileJob> = {
    // A single thread is this one, where a second file could only wait.
    maxCount: settings.threads > 1 ? FILES_PER_THREAD * settings.threads : 1,
    maxCost: capacity().pixels,
    costOf: async ({ input }) => (due.length > 1 ? countPixels(input) : 0),
    shouldStop: () => diskIsFull || settings.signal?.aborted === true,
  };
  const writing = new Set<Promise<void>>();
  const all = runWithinBudget(due, budget, (job) => {
    const running = runJob(job, () => {
      writing.add(running);
      options.beforeWrite?.();
    });
    return running.finally(() => writing.delete(running));
  });
  await Promise.race([all, untilAborted(settings.signal).then(() => Promise.all(writing))]);

  async function runJob(job: FileJob, beforeWrite: () => void): Promise<void> {
    const advance = progressOf?.(job);
    let result: FileResult;
    try {
      result = await restoreFile(
        job,
        { ...options, beforeWrite },
        { ...settings, onProgress: advance, oneOfMany: due.length > 1 },
      );
    } catch (error) {
      if (settings.signal?.aborted) return;
      diskIsFull ||= isDiskFull(error);
      result = failedResult(job.input, failureMessage(job.input, error));
    }
    onResult(result);
    advance?.({ stage: "solve", fraction: 1 });
  }
}

function untilAborted(signal: AbortSignal | undefined): Promise<unknown> {
  return new Promise((resolve) => signal?.addEventListener("abort", resolve, { once: true }));
}

/** Removes the temporary files that earlier runs left where these jobs write. */
export async function sweepAfterKilledRuns(jobs: FileJob[]): Promise<void> {
  for (const folder of new Set(
    jobs.flatMap((job) => [...destinationsOf(job).keys()]).map((path) => dirname(path)),
  )) {
    await removeAbandonedFiles(folder);
  }
}

/** Returns, for a job, the function to which it reports its own fraction. */
function progressMeter(
  jobs: FileJob[],
  onProgress: (progress: Progress) => void,
): (job: FileJob) => (progress: Progress) => void {
  const sizes = new Map(jobs.map((job) => [job, Number(statOf(job.input)?.size ?? 0) + 1]));
  const total = [...sizes.values()].reduce((sum, size) => sum + size, 0);
  let done = 0;
  return (job) => {
    let reported = 0;
    return ({ stage, fraction }) => {
      done += (fraction - reported) * (sizes.get(job) ?? 0);
      reported = fraction;
      onProgress({ stage, fraction: done / total });
    };
  };
}

function isDiskFull(error: unknown): boolean {
  const code = ((error as Error).cause as NodeJS.ErrnoException | undefined)?.code;
  return code === "ENOSPC" || code === "EDQUOT";
}
