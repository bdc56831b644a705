import "../../threads/host.js";
import { RestoreError, type RestoreErrorCode } from "../../checks/errors.js";
import { Gate } from "../../engine/pipeline/budget.js";
import { countPixels } from "../../io/index.js";
import { capacity } from "../../threads/capacity.js";
import { serve } from "../../threads/serve.js";
import { checkJobOptions } from "../options.js";
import { restoreFile } from "../restore-file.js";
import type { FileResult } from "../result.js";
import { sweepAfterKilledRuns } from "../run.js";
import { withSameBlurOfFiles } from "../same-blur.js";
import { decodeJob } from "./job.js";

// The entry of the thread on which a worker's jobs run.

export interface JobRequest {
  /** As it came from Redis. */
  data: unknown;
  isRetry: boolean;
  /** A real path. */
  root: string;
  threads: number;
}

/** A thrown error would lose its class on the way to the main thread. */
export type JobOutcome = { result: FileResult } | { error: string; isFinal: boolean };

/** Trying again cannot cure these. */
const FINAL_CODES: RestoreErrorCode[] = [
  "INVALID_OPTION",
  "INVALID_PSF",
  "UNSUPPORTED_INPUT",
  "LIMIT_EXCEEDED",
];

/** BullMQ limits how many jobs are in hand, and this how many pixels. */
const gate = new Gate(Infinity, capacity().pixels);

serve({ runJob });

function runJob(request: JobRequest): Promise<JobOutcome> {
  return restoreQueued(request).then(
    (result) => ({ result }),
    (error) => ({
      error: error.message,
      isFinal: error instanceof RestoreError && FINAL_CODES.includes(error.code),
    }),
  );
}

async function restoreQueued({ data, isRetry, root, threads }: JobRequest): Promise<FileResult> {
  const { job, options, blurFrom = [] } = decodeJob(data, root);
  const { settings, notices } = await checkJobOptions(options, {
    threads,
    trace: job.traceOutput !== undefined,
  });
  if (isRetry) await sweepAfterKilledRuns([job]);
  const leave = await gate.enter(await countPixels(job.input));
  try {
    const result = await restoreFile(job, options, {
      ...(await withSameBlurOfFiles(settings, blurFrom, options)),
      oneOfMany: true,
    });
    return { ...result, notices: [...notices, ...result.notices] };
  } finally {
    leave();
  }
}
