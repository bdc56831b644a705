import type { Outcome } from "../engine/pipeline/options.js";
import { VERSION } from "../threads/package.js";
import type { PictureOptions } from "./options.js";
import { recordedOptions } from "./outputs/record.js";

export type FileStatus = Outcome["status"] | "skipped" | "failed";

interface PageResult
  extends Pick<
    Outcome,
    | "confidence"
    | "regions"
    | "noise"
    | "noiseCounts"
    | "camera"
    | "linear"
    | "prior"
    | "iterations"
    | "stopReason"
  > {
  status: FileStatus;
  /** In `--psf` syntax where a model applies. */
  psf: string | null;
  /** Null where no picture was looked at. */
  blurSize: number | null;
}

/** One line of `--json`. The figures of a multi-page file are those of its first restored page. */
export interface FileResult extends PageResult {
  input: string;
  /** Null when the file failed, or was sharp and is not to be written. */
  output: string | null;
  written: boolean;
  dryRun?: true;
  seconds: number;
  notices: string[];
  error: string | null;
  /** As in the output's record. */
  version: string;
  options: Record<string, unknown> | null;
  /** Multi-page files only. */
  pages?: PageResult[];
}

const NO_PAGE = {
  psf: null,
  blurSize: null,
  confidence: null,
  regions: [],
  noise: null,
  linear: null,
  prior: null,
  iterations: 0,
  stopReason: null,
};

const NO_FIGURES = {
  ...NO_PAGE,
  written: false,
  seconds: 0,
  notices: [],
  version: VERSION,
  options: null,
};

export function skippedResult(input: string, output: string): FileResult {
  return { input, output, status: "skipped", ...NO_FIGURES, error: null };
}

export function failedResult(input: string, error: string): FileResult {
  return { input, output: null, status: "failed", ...NO_FIGURES, error };
}

export function finishedResult(
  input: string,
  outcomes: Outcome[],
  options: PictureOptions & { dryRun?: boolean },
  { output, written, notices, seconds }: Pick<FileResult, "output" | "written" | "notices" | "seconds">,
): FileResult {
  const pages = outcomes.map(pageResult);
  return {
    input,
    output,
    ...(pages.find(({ status }) => status === "restored") ?? pages[0] ?? { status: "unchanged", ...NO_PAGE }),
    written,
    ...(options.dryRun && { dryRun: true }),
    seconds: Math.round(seconds * 1000) / 1000,
    notices: [...new Set([...outcomes.flatMap((page) => page.notices), ...notices])],
    error: null,
    version: VERSION,
    options: recordedOptions(options),
    ...(pages.length > 1 && { pages }),
  };
}

function pageResult(outcome: Outcome): PageResult {
  const { status, blur, blurSize, confidence, regions, noise, linear, prior, iterations, stopReason } =
    outcome;
  const psf = blur?.description ?? null;
  const { noiseCounts, camera } = outcome;
  const measured = { ...(noiseCounts && { noiseCounts }), ...(camera && { camera }) };
  return {
    status,
    psf,
    blurSize,
    confidence,
    regions,
    noise,
    ...measured,
    linear,
    prior,
    iterations,
    stopReason,
  };
}

/** The error as one line that starts with the input's name. */
export function failureMessage(input: string, error: unknown): string {
  const message = (error instanceof Error ? error.message : String(error)).trim();
  return message.startsWith(`${input}:`) ? message : `${input}: ${message}`;
}
