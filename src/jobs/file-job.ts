import type { RawImage } from "../engine/image.js";
import type { Outcome, RestoredPage } from "../engine/pipeline/options.js";
import type { Access, FileRecord } from "../io/index.js";
import type { JobOptions } from "./options.js";
import { type OutputKind, refuseToReplace } from "./outputs/replace.js";
import { psfsByPath, savePsfs } from "./outputs/saved-psfs.js";
import { saveTrace } from "./outputs/trace.js";
import { checkWritable, makeFolderFor, statOf } from "./paths.js";
import type { FileResult } from "./result.js";
import { STANDARD_STREAM } from "./streams.js";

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
export interface LocalOptions extends JobOptions, FileHooks {
  dryRun?: boolean;
  /** The extension whose format the standard output gets. */
  format?: string;
}

/** A job's input: its path, or the bytes of the standard input. */
export interface JobInput {
  content: string | Uint8Array;
  access?: Access;
}

/** What came of a picture or of a PDF. */
export interface Restoration {
  outcomes: Outcome[];
  /** The pages that a report shows. */
  shown: { before: RawImage[]; after: RestoredPage[] };
  written: boolean;
  notices: string[];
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

export function isWanted(outcomes: Outcome[], { skipSharp }: JobOptions): boolean {
  return !skipSharp || outcomes.some(({ status }) => status === "restored");
}

/** Throws if one of the job's files cannot, or must not, be written. */
export async function checkDestinations(
  job: FileJob,
  { overwrite }: Pick<JobOptions, "overwrite">,
  files = destinationsOf(job),
): Promise<void> {
  const inputs = job.input === STANDARD_STREAM ? [] : [job.input];
  for (const [path, kind] of files) {
    checkWritable(path);
    await refuseToReplace(path, { kind, inputs, overwrite });
  }
}

/** A refusal stops a real run, and is a notice of a dry one. */
export function foreseen(check: Promise<void>, { dryRun }: LocalOptions): Promise<string[]> {
  return check.then(
    () => [],
    (error) => (dryRun ? [`a real run would fail: ${error.message}`] : Promise.reject(error)),
  );
}

/** All that goes before the output itself, whose presence marks the whole job as finished. Returns notices. */
export async function prepareForOutput(
  job: FileJob,
  options: JobOptions,
  { outcomes, record, access }: { outcomes: Outcome[]; record: FileRecord; access?: Access },
): Promise<string[]> {
  const files = destinationsOf(job);
  const psfs = job.psfOutput ? psfsByPath(job.psfOutput, outcomes) : new Map();
  for (const path of psfs.keys()) files.set(path, "psf");
  // A file may have come or been edited during the solve, and the later pages' PSFs are known only now.
  await checkDestinations(job, options, files);
  for (const path of files.keys()) await makeFolderFor(path);
  if (job.traceOutput) await saveTrace(job.traceOutput, outcomes, access);
  return savePsfs(psfs, record, access);
}
