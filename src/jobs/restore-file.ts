import type { RawImage } from "../engine/image.js";
import { host } from "../engine/pipeline/host.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { hasDepth, type RestoredPage } from "../engine/pipeline/restore-pages.js";
import type { PictureFormat } from "../io/formats.js";
import {
  accessOf,
  checkWritableAs,
  defaultFormat,
  encodePicture,
  outputFormat,
  type Picture,
  readPicture,
  writePicture,
} from "../io/index.js";
import { checkVolumePsfPath } from "../io/psf/save.js";
import { type JobOptions, maxPixelsOf } from "./options.js";
import { checkWritable, makeFolderFor, statOf } from "./paths.js";
import { recordOf } from "./record.js";
import { type OutputKind, refuseToReplace } from "./replace.js";
import { restorePicture } from "./restore-picture.js";
import { type FileResult, finishedResult } from "./result.js";
import { psfsByPath, savePsfs } from "./saved-psfs.js";
import { readStream, STANDARD_INPUT_PATH, STANDARD_STREAM, writeStandardOutput } from "./streams.js";
import { saveTrace } from "./trace.js";

/** A file of this size will need the workers, and decoding it takes long enough for them to start meanwhile. */
const LARGE_FILE_BYTES = 1_000_000;

export interface FileJob {
  input: string;
  output: string;
  psfOutput?: string;
  traceOutput?: string;
}

export interface FileHooks {
  /** Until this is called, the process can be ended without leaving anything behind. */
  beforeWrite?: () => void;
  /** Sees the pixels after they are written, or found to need no writing, and before they are dropped. */
  afterWrite?: (result: FileResult, before: RawImage[], after: RestoredPage[]) => Promise<void>;
}

/** What a local run adds to a job's options. */
export interface LocalOptions extends JobOptions {
  dryRun?: boolean;
  /** The extension whose format the standard output gets. */
  format?: string;
}

/** The files that a job writes. */
export function destinationsOf({ output, psfOutput, traceOutput }: FileJob): Map<string, OutputKind> {
  const files = new Map<string, OutputKind>();
  if (output !== STANDARD_STREAM) files.set(output, "picture");
  if (psfOutput) files.set(psfOutput, "psf");
  if (traceOutput) files.set(traceOutput, "trace");
  return files;
}

/** Outputs appear whole or not at all, so one that exists is finished. */
export function isFinished({ output }: FileJob): boolean {
  const existing = output === STANDARD_STREAM ? undefined : statOf(output);
  return existing?.isFile() === true && existing.size > 0;
}

/** Restores one file: the unit of work of a single command, a folder and a queue alike. */
export async function restoreFile(
  job: FileJob,
  options: LocalOptions,
  settings: Settings,
  hooks: FileHooks = {},
): Promise<FileResult> {
  const started = performance.now();
  const { dryRun } = options;
  const notices: string[] = [];
  await checkDestinations(destinationsOf(job), job, options).catch((error) => {
    if (!dryRun) throw error;
    notices.push(`a real run would fail: ${error.message}`);
  });
  if (job.psfOutput && hasDepth(settings)) checkVolumePsfPath(job.psfOutput);
  const picture = await readInput(job.input, options, settings.threads);
  checkWritableAs(formatFor(job, options, picture), picture, settings.crop);
  notices.push(...picture.notices);
  // A volume is never copied, and its file is as large as its samples.
  if (hasDepth(settings)) picture.original = undefined;
  const pages = await restorePicture(picture, settings, options);
  settings.signal?.throwIfAborted();

  const isWanted = !options.skipSharp || pages.some(({ status }) => status === "restored");
  const written = isWanted && !dryRun;
  if (written) notices.push(...(await writeOutputs(job, options, settings, picture, pages, hooks)));
  const result = finishedResult(job.input, pages, options, {
    output: isWanted ? job.output : null,
    written,
    notices,
    seconds: (performance.now() - started) / 1000,
  });
  await hooks.afterWrite?.(result, picture.pages, pages);
  return result;
}

/** Finds out before the work, not after it, that a file cannot or must not be written. */
export async function checkDestinations(
  files: Map<string, OutputKind>,
  { input }: FileJob,
  { overwrite }: Pick<JobOptions, "overwrite">,
): Promise<void> {
  for (const [path, kind] of files) {
    checkWritable(path);
    await refuseToReplace(path, { kind, inputs: input === STANDARD_STREAM ? [] : [input], overwrite });
  }
}

async function readInput(input: string, options: JobOptions, threads: number): Promise<Picture> {
  const reading = { maxPixels: maxPixelsOf(options) };
  if (input === STANDARD_STREAM) {
    const bytes = await readStream(process.stdin, input);
    return { ...(await readPicture(bytes, input, reading)), access: await accessOf(STANDARD_INPUT_PATH) };
  }
  const isLarge = (statOf(input)?.size ?? 0) > LARGE_FILE_BYTES;
  const workers = threads > 1 && isLarge ? host().leaseWorkers(threads) : undefined;
  return readPicture(input, input, reading).finally(() => workers?.release());
}

function formatFor({ output }: FileJob, { format }: LocalOptions, picture: Picture): PictureFormat {
  if (output !== STANDARD_STREAM) return outputFormat(output);
  return format ? outputFormat(`name${format}`) : defaultFormat(picture);
}

/** Returns notices of what the formats could not hold. */
async function writeOutputs(
  job: FileJob,
  options: LocalOptions,
  { crop, depth, threads }: Settings,
  picture: Picture,
  pages: RestoredPage[],
  hooks: FileHooks,
): Promise<string[]> {
  hooks.beforeWrite?.();
  const files = destinationsOf(job);
  const psfs = job.psfOutput ? psfsByPath(job.psfOutput, pages) : new Map();
  for (const path of psfs.keys()) files.set(path, "psf");
  // A file may have come or been edited during the solve, and the later pages' PSFs are known only now.
  await checkDestinations(files, job, options);
  for (const path of files.keys()) await makeFolderFor(path);

  const record = recordOf(pages, options, picture.record);
  // The picture goes last, since its presence marks the whole job as finished.
  const notices = await savePsfs(psfs, record, picture.access);
  if (job.traceOutput) await saveTrace(job.traceOutput, pages, picture.access);
  const images = pages.map(({ image }) => image);
  const unchanged = !crop && pages.every(({ status }) => status === "unchanged");
  const how = { unchanged, crop, depth, outcomes: pages, threads, record, quality: options.outputQuality };
  if (job.output !== STANDARD_STREAM)
    return [...notices, ...(await writePicture(job.output, images, picture, how))];
  const encoded = await encodePicture(formatFor(job, options, picture), images, picture, how);
  await writeStandardOutput(encoded.data);
  return [...notices, ...encoded.notices];
}
