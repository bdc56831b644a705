import type { Settings } from "../engine/pipeline/restore-image.js";
import { accessOf, isPdf, isPdfPath } from "../io/index.js";
import { Stopwatch } from "../threads/stopwatch.js";
import {
  checkDestinations,
  type FileJob,
  foreseen,
  isWanted,
  type JobInput,
  type LocalOptions,
} from "./file-job.js";
import { runPdfJob } from "./pdf-job.js";
import { runPictureJob } from "./picture-job.js";
import { type FileResult, finishedResult } from "./result.js";
import { readStream, STANDARD_INPUT_PATH, STANDARD_STREAM } from "./streams.js";

/** Restores one file: the unit of work of a single command, a folder and a queue alike. */
export function restoreFile(job: FileJob, options: LocalOptions, settings: Settings): Promise<FileResult> {
  return Stopwatch.time((watch) => restoreTimed(job, options, settings, watch));
}

async function restoreTimed(
  job: FileJob,
  options: LocalOptions,
  settings: Settings,
  watch: Stopwatch,
): Promise<FileResult> {
  const { dryRun } = options;
  // Before the work, not after it.
  const warnings = await foreseen(checkDestinations(job, options), options);
  const input = await inputOf(job);
  // A file that only claims to be a PDF gets that reader's message.
  const run = (await isPdf(input.content)) || isPdfPath(job.input) ? runPdfJob : runPictureJob;
  const { outcomes, shown, written, notices } = await run(job, input, options, { ...settings, dryRun });
  const result = finishedResult(job.input, outcomes, options, {
    output: isWanted(outcomes, options) ? job.output : null,
    written,
    notices: [...warnings, ...notices],
    seconds: watch.seconds(),
  });
  await options.afterWrite?.(result, shown.before, shown.after);
  return result;
}

async function inputOf({ input }: FileJob): Promise<JobInput> {
  if (input !== STANDARD_STREAM) return { content: input, access: await accessOf(input) };
  return { content: await readStream(process.stdin, input), access: await accessOf(STANDARD_INPUT_PATH) };
}
