import { createHash } from "node:crypto";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { RestoreError } from "../../checks/errors.js";
import { namesInstrument } from "../../engine/psf/instruments.js";
import { namesPsfFile } from "../../engine/psf/spec.js";
import { isPdfPath, outputFormat } from "../../io/formats.js";
import type { FileJob } from "../file-job.js";
import { JOB_KEYS, type JobOptions } from "../options.js";
import { refuseClashes } from "../outputs/clashes.js";
import { isWithin, realPath, statOf } from "../paths.js";
import { optionUses, usesOf } from "../plan/plan.js";
import { psfFiles } from "../psf-files.js";

const JOB_VERSION = 1;

/** What Redis stores; docs/queue.md describes it. A path is absolute, or relative to the worker's root. */
export interface QueuedJob extends FileJob {
  version: typeof JOB_VERSION;
  options: JobOptions;
  /** With the `sameBlur` option, the pictures that the blur is found from. */
  blurFrom?: string[];
  /** Changes when the input, the mask or the PSF's file does. Only `queue add` reads it. */
  stamp?: string;
}

const KEYS: (keyof QueuedJob)[] = [
  "version",
  "input",
  "output",
  "psfOutput",
  "traceOutput",
  "options",
  "blurFrom",
  "stamp",
];

/** An output has one job at most, which is why adding a folder twice does not double the work. */
export function jobId({ output }: QueuedJob): string {
  return `output-${createHash("sha256").update(output).digest("base64url")}`;
}

/** With a `root` (a real path), paths are stored relative to it, so each machine may mount it elsewhere. */
export function encodeJob(job: FileJob, options: JobOptions, root?: string, blurFrom?: string[]): QueuedJob {
  const store = (path: string) =>
    root ? relative(root, confine(path, root)).split(sep).join("/") : inRealFolder(path);
  const stamp = [job.input, ...optionUses(options).map(({ path }) => path)]
    .map(statOf)
    .map((stats) => `${stats?.size}@${stats?.mtimeMs}`)
    .join(" ");
  return {
    version: JOB_VERSION,
    ...mapPaths(job, store),
    options: mapOptionPaths(options, store),
    blurFrom: blurFrom?.map(store),
    stamp,
  };
}

/** Checks a job from Redis, which anyone may have written. The options' values are left to `checkJobOptions`. */
export function decodeJob(
  data: unknown,
  root: string,
): { job: FileJob; options: JobOptions; blurFrom?: string[] } {
  if (!isRecord(data)) throw invalidJob("it is not an object");
  if (data.version !== JOB_VERSION) {
    throw invalidJob(
      `its version is ${JSON.stringify(data.version)}, and this worker knows only ${JOB_VERSION}`,
    );
  }
  if (!isRecord(data.options)) throw invalidJob("its options are not an object");
  refuseUnknownKeys(data, KEYS);
  refuseUnknownKeys(data.options, JOB_KEYS);
  if (!["string", "undefined"].includes(typeof data.options.psf)) throw invalidJob("its psf is not text");

  const locate = (path: unknown) => {
    if (typeof path !== "string" || path === "" || path.includes("\0")) {
      throw invalidJob(`${JSON.stringify(path)} is not a path`);
    }
    return confine(resolve(root, path), root);
  };
  const job = mapPaths(data as unknown as FileJob, locate);
  const { psf } = data.options as JobOptions;
  // Jobs that were stored by 0.2.0 name such a file without its "./".
  const isFile = psf !== undefined && namesInstrument(psf) && statOf(resolve(root, psf))?.isFile();
  const options = mapOptionPaths({ ...data.options, ...(isFile && { psf: `./${psf}` }) }, locate);
  // Each channel's file may be a link of its own.
  for (const path of psfFiles(options.psf)) confine(path, root);
  if (!isPdfPath(job.output)) outputFormat(job.output);
  refuseClashes([...usesOf(job), ...optionUses(options)]);
  const { blurFrom } = data;
  if (blurFrom !== undefined && !Array.isArray(blurFrom)) throw invalidJob("its blurFrom is not a list");
  return { job, options, blurFrom: blurFrom?.map(locate) };
}

function mapPaths(
  { input, output, psfOutput, traceOutput }: FileJob,
  map: (path: string) => string,
): FileJob {
  return {
    input: map(input),
    output: map(output),
    psfOutput: psfOutput === undefined ? undefined : map(psfOutput),
    traceOutput: traceOutput === undefined ? undefined : map(traceOutput),
  };
}

/** Relative to the root, a file's path may read as a kind of blur. */
const asPath = (path: string): string => (namesPsfFile(path) ? path : `./${path}`);

function mapOptionPaths(options: JobOptions, map: (path: string) => string): JobOptions {
  const { psf, mask } = options;
  return {
    ...options,
    ...(psf !== undefined && namesPsfFile(psf) && { psf: asPath(map(psf)) }),
    ...(mask !== undefined && { mask: map(mask) }),
  };
}

/** Resolves the links on the way to a file, but not the file itself: its extension names the format. */
function inRealFolder(path: string): string {
  return join(realPath(dirname(path)), basename(path));
}

/** Reading follows a link and writing replaces it, so the link and its target must both lie under the root. */
function confine(path: string, root: string): string {
  const located = inRealFolder(path);
  if (isWithin(dirname(located), root) && isWithin(realPath(located), root)) return located;
  throw new RestoreError("INVALID_OPTION", `${path}: it lies outside --root ${root}`);
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function refuseUnknownKeys(record: object, known: string[]): void {
  const unknown = Object.keys(record).find((key) => !known.includes(key));
  if (unknown !== undefined) throw invalidJob(`${JSON.stringify(unknown)} is not known`);
}

function invalidJob(cause: string): RestoreError {
  return new RestoreError("INVALID_OPTION", `the job is not valid: ${cause}`);
}
