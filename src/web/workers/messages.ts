import { RestoreError, type RestoreErrorCode } from "../../checks/errors.js";

/** Files by name, which a worker is given before its first task. It fetches nothing itself. */
export type Assets = Record<string, Uint8Array<ArrayBuffer>>;

/** What it takes to start a kind of worker. */
export interface WorkerKit {
  script: Blob;
  assets: Assets;
}

export type Tasks = Record<string, (input: never) => unknown>;

export type Order = { assets: Assets } | { name: string; input: unknown };

/** Copying an error to another thread drops its class and its code, so the code travels beside it. */
export type Answer = { output: unknown } | { error: unknown; code?: RestoreErrorCode };

/** How much of its task a worker has done. Any number of these may come before the answer. */
export interface Note {
  share: number;
}

export function failure(error: unknown): Answer {
  return { error, code: error instanceof RestoreError ? error.code : undefined };
}

export function outputOf(answer: Answer): unknown {
  if ("output" in answer) return answer.output;
  throw answer.code ? new RestoreError(answer.code, (answer.error as Error).message) : answer.error;
}
