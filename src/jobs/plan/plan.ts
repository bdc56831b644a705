import { statSync } from "node:fs";
import { basename, join, relative, sep } from "node:path";
import { RestoreError } from "../../checks/errors.js";
import { isPicturePath, isUnsupportedPicturePath } from "../../io/formats.js";
import { checkPsfPath } from "../../io/psf/save.js";
import { causeOf } from "../../io/system-error.js";
import type { FileJob } from "../file-job.js";
import { type FileUse, refuseClashes, reportUses } from "../outputs/clashes.js";
import { firstPagePath } from "../outputs/saved-psfs.js";
import { checkTracePath } from "../outputs/trace.js";
import { isFolder, isWithin, realPath } from "../paths.js";
import { psfFiles } from "../psf-files.js";
import { type FileResult, failedResult } from "../result.js";
import { STANDARD_INPUT_PATH, STANDARD_STREAM } from "../streams.js";
import { isForeignFolder } from "./foreign-folders.js";
import {
  isMarkedAsOutput,
  keptApart,
  type Naming,
  outputNamer,
  type Source,
  sideOutputNamer,
} from "./naming.js";
import { listPictures } from "./walk.js";
import { expandWildcards } from "./wildcards.js";

export interface Request extends Naming {
  inputs: string[];
  recursive?: boolean;
  skipExisting?: boolean;
  /** The `psf` option. If it names a file, that is neither restored nor overwritten. */
  psf?: string;
  /** Nor is this. */
  mask?: string;
  savePsf?: string;
  trace?: string;
  report?: string;
}

export interface Plan {
  jobs: FileJob[];
  /** Files and folders that are known to fail without being opened. */
  failures: FileResult[];
  /** The input is a single file, given by name. */
  isOneFile: boolean;
  passedOver: number;
  unopenedFolders: number;
  /** Those of other programs, which the walk stayed out of. */
  foreignFolders: string[];
}

/** Finds the pictures and names their outputs. It refuses the whole run if anything would be lost. */
export function planRun(request: Request): Plan {
  const inputs = request.inputs.flatMap(expanded);
  if (inputs.length > 1 && inputs.includes(STANDARD_STREAM))
    throw new RestoreError("INVALID_OPTION", "-: the standard input must be the only input");
  // As from a shell, a wildcard that finds one file may have a file for its output.
  const isOneFile = inputs.length === 1 && (inputs[0] === STANDARD_STREAM || !isFolder(inputs[0]));
  const plan: Plan = {
    jobs: [],
    failures: [],
    isOneFile,
    passedOver: 0,
    unopenedFolders: 0,
    foreignFolders: [],
  };
  const sources = inputs.flatMap((input) => sourcesOf(input, request, plan));
  // A mistyped folder passes for one file, and the blame would fall on the output's name.
  if (sources.length === 0) return plan;
  const outputOf = outputNamer(request, isOneFile);
  const psfOutputOf = sideOutputNamer("--save-psf", request.savePsf, isOneFile);
  const traceOutputOf = sideOutputNamer("--trace", request.trace, isOneFile);

  const jobs = new Map<string, FileJob>();
  for (const source of keptApart(sources, outputOf)) {
    const output = outputOf(source);
    const job = {
      input: source.path,
      output,
      psfOutput: psfOutputOf(source),
      traceOutput: traceOutputOf(source),
    };
    if (job.psfOutput) checkPsfPath(job.psfOutput);
    if (job.traceOutput) checkTracePath(job.traceOutput);
    // A picture that is given twice is restored once.
    jobs.set(`${realPath(job.input)}\0${realPath(output)}`, job);
  }
  plan.jobs = request.skipExisting ? withoutEarlierOutputs([...jobs.values()]) : [...jobs.values()];
  plan.passedOver += jobs.size - plan.jobs.length;

  refuseClashes([...plan.jobs.flatMap(usesOf), ...optionUses(request), ...reportUses(request.report)]);
  return plan;
}

/** A wildcard that reaches the program passes over earlier outputs, as a folder's walk does. */
function expanded(input: string): string[] {
  const found = expandWildcards(input);
  const fresh = found.filter((path) => !isMarkedAsOutput(path));
  return fresh.length > 0 ? fresh : found.length > 0 ? found : [input];
}

function sourcesOf(input: string, request: Request, plan: Plan): Source[] {
  try {
    if (input === STANDARD_STREAM || !statSync(input).isDirectory())
      return [{ path: input, name: basename(input) }];
  } catch (error) {
    const { inputs, output } = request;
    const mayBeOutput =
      output === undefined && inputs.length > 1 && input === inputs.at(-1) && !/[*?]/.test(input);
    const hint = mayBeOutput ? `; if it is the output, write -o ${input}` : "";
    plan.failures.push(failedResult(input, `${input}: ${causeOf(error)}${hint}`));
    return [];
  }
  const listing = listPictures(input, {
    recursive: request.recursive,
    withPdfs: true,
    excludes: exclusions(input, request, plan),
  });
  plan.passedOver += listing.passedOver;
  plan.unopenedFolders += listing.unopenedFolders;
  for (const { path, cause } of listing.faults) plan.failures.push(failedResult(path, `${path}: ${cause}`));
  const names = withoutSavedPsfs(input, listing.pictures, request.savePsf);
  plan.passedOver += listing.pictures.length - names.length;
  return names.flatMap((name) => {
    const path = join(input, name);
    if (!isUnsupportedPicturePath(name)) return [{ path, name }];
    plan.failures.push(
      failedResult(path, `${path}: this kind of picture cannot be read; convert it to TIFF or PNG`),
    );
    return [];
  });
}

/** What a walk of `folder` must not take for input: earlier outputs, the PSF, the mask, and other programs' folders. */
function exclusions(folder: string, request: Request, plan: Plan): (path: string) => boolean {
  const { output } = request;
  const outputFolder = output === undefined ? undefined : realPath(output);
  const realFolder = realPath(folder);
  const holdsOnlyOutputs = outputFolder !== undefined && !isWithin(realFolder, outputFolder);
  const aids = optionUses(request).map(({ path }) => realPath(path));
  return (path) => {
    // A link to a file among the outputs stays an input, so that it is protected as one.
    if (!isFolder(path)) return isMarkedAsOutput(path) || (aids.length > 0 && aids.includes(realPath(path)));
    const real = realPath(path);
    // A link may lead into the middle of one.
    const isForeign = relative(realFolder, real).split(sep).some(isForeignFolder);
    if (isForeign) plan.foreignFolders.push(path);
    return isForeign || (holdsOnlyOutputs && isWithin(real, outputFolder));
  };
}

/** Leaves out the PSFs that `pattern` saved as pictures inside `folder`, known by a name such as a.jpg.png. */
function withoutSavedPsfs(folder: string, names: string[], pattern: string | undefined): string[] {
  if (pattern === undefined || !isPicturePath(pattern)) return names;
  const psfOutputOf = sideOutputNamer("--save-psf", pattern, false);
  const saved = new Set(names.map((name) => realPath(psfOutputOf({ name }) ?? "")));
  return names.filter((name) => {
    const real = realPath(join(folder, name));
    return !saved.has(firstPagePath(real) ?? real);
  });
}

/**
 * On resuming `restore *.png` or `restore a -o a --format tif`, the first run's outputs come back as inputs.
 * Dropping them is safe only because existing outputs are being skipped.
 */
function withoutEarlierOutputs(jobs: FileJob[]): FileJob[] {
  const isOwnOutput = (job: FileJob) => realPath(job.input) === realPath(job.output);
  const outputs = new Set(jobs.filter((job) => !isOwnOutput(job)).map(({ output }) => realPath(output)));
  return jobs.filter(
    (job) => !(outputs.has(realPath(job.input)) && (isMarkedAsOutput(job.input) || isOwnOutput(job))),
  );
}

export function usesOf({ input, output, psfOutput, traceOutput }: FileJob): FileUse[] {
  const uses: FileUse[] = [
    {
      path: input === STANDARD_STREAM ? STANDARD_INPUT_PATH : input,
      role: `the input ${input}`,
      access: "read",
    },
  ];
  if (output !== STANDARD_STREAM)
    uses.push({ path: output, role: `the output of ${input}`, access: "write" });
  if (psfOutput) uses.push({ path: psfOutput, role: `the PSF of ${input}`, access: "write-pages" });
  if (traceOutput) uses.push({ path: traceOutput, role: `the trace of ${input}`, access: "write" });
  return uses;
}

/** The files that the options name. */
export function optionUses({ psf, mask }: Pick<Request, "psf" | "mask">): FileUse[] {
  const uses = psfFiles(psf).map((path): FileUse => ({ path, role: `the PSF ${path}`, access: "read" }));
  return mask === undefined ? uses : [...uses, { path: mask, role: `the mask ${mask}`, access: "read" }];
}
