import type { Outcome } from "../engine/pipeline/options.js";

export type FileStatus = Outcome["status"] | "skipped" | "failed";

interface PageResult extends Pick<Outcome, "noise" | "linear" | "prior" | "iterations" | "stopReason"> {
  status: FileStatus;
  /** In `--psf` syntax where a model applies. */
  psf: string | null;
}

/** One line of `--json`. The figures of a multi-page file are those of its first restored page. */
export interface FileResult extends PageResult {
  input: string;
  /** Null when the file failed. */
  output: string | null;
  seconds: number;
  notices: string[];
  error: string | null;
  /** Multi-page files only. */
  pages?: PageResult[];
}

const NO_FIGURES = {
  psf: null,
  noise: null,
  linear: null,
  prior: null,
  iterations: 0,
  stopReason: null,
  seconds: 0,
  notices: [],
};

export function skippedResult(input: string, output: string): FileResult {
  return { input, output, status: "skipped", ...NO_FIGURES, error: null };
}

export function failedResult(input: string, error: string): FileResult {
  return { input, output: null, status: "failed", ...NO_FIGURES, error };
}

export function finishedResult(
  { input, output }: { input: string; output: string },
  outcomes: Outcome[],
  fileNotices: string[],
  seconds: number,
): FileResult {
  const pages = outcomes.map(({ status, blur, noise, linear, prior, iterations, stopReason }) => ({
    status,
    psf: blur?.description ?? null,
    noise,
    linear,
    prior,
    iterations,
    stopReason,
  }));
  return {
    input,
    output,
    ...(pages.find(({ status }) => status === "restored") ?? pages[0]),
    seconds: Math.round(seconds * 1000) / 1000,
    notices: [...new Set([...outcomes.flatMap(({ notices }) => notices), ...fileNotices])],
    error: null,
    ...(pages.length > 1 && { pages }),
  };
}

/** The error as one line that starts with the input's name. */
export function failureMessage(input: string, error: unknown): string {
  const message = (error instanceof Error ? error.message : String(error)).trim();
  return message.startsWith(`${input}:`) ? message : `${input}: ${message}`;
}
