import type { RawImage } from "../engine/image.js";
import { host } from "../engine/pipeline/host.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { hasDepth, type RestoredPage, restorePages } from "../engine/pipeline/restore-pages.js";
import { originOf, readPicture, writePicture } from "../io/index.js";
import { checkVolumePsfPath } from "../io/psf/save.js";
import { checkWritable, makeFolderFor, statOf } from "./paths.js";
import { type FileResult, finishedResult } from "./result.js";
import { savePsfs, saveTrace } from "./side-outputs.js";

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
  /** Sees the pixels after they are written and before they are dropped. */
  afterWrite?: (result: FileResult, before: RawImage[], after: RestoredPage[]) => Promise<void>;
}

export function destinationsOf({ output, psfOutput, traceOutput }: FileJob): string[] {
  return [output, psfOutput, traceOutput].filter((path) => path !== undefined);
}

/** Outputs appear whole or not at all, so one that exists is finished. */
export function isFinished({ output }: FileJob): boolean {
  const existing = statOf(output);
  return existing?.isFile() === true && existing.size > 0;
}

/** Restores one file: the unit of work of a single command, a folder and a queue alike. */
export async function restoreFile(
  job: FileJob,
  settings: Settings,
  hooks: FileHooks = {},
): Promise<FileResult> {
  const started = performance.now();
  destinationsOf(job).forEach(checkWritable);
  if (job.psfOutput && hasDepth(settings)) checkVolumePsfPath(job.psfOutput);
  const { threads } = settings;
  const isLarge = (statOf(job.input)?.size ?? 0) > LARGE_FILE_BYTES;
  const workers = threads > 1 && isLarge ? host().leaseWorkers(threads) : undefined;
  const picture = await readPicture(job.input).finally(() => workers?.release());
  // A volume is never copied, and its file is as large as its samples.
  if (hasDepth(settings)) picture.original = undefined;
  const pages = await restorePages(picture.pages, settings, originOf(picture));
  settings.signal?.throwIfAborted();

  hooks.beforeWrite?.();
  for (const path of destinationsOf(job)) await makeFolderFor(path);
  // The picture goes last, since its presence marks the whole job as finished.
  const psfNotices = job.psfOutput ? await savePsfs(job.psfOutput, pages) : [];
  if (job.traceOutput) await saveTrace(job.traceOutput, pages);
  const images = pages.map(({ image }) => image);
  const unchanged = !settings.crop && pages.every(({ status }) => status === "unchanged");
  const writeNotices = await writePicture(job.output, images, picture, {
    unchanged,
    crop: settings.crop,
    depth: settings.depth,
    outcomes: pages,
    threads,
  });
  const notices = [...picture.notices, ...psfNotices, ...writeNotices];

  const result = finishedResult(job, pages, notices, (performance.now() - started) / 1000);
  await hooks.afterWrite?.(result, picture.pages, pages);
  return result;
}
