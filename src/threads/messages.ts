import { RestoreError, type RestoreErrorCode } from "../checks/errors.js";

export interface Order {
  id: number;
  name: string;
  input: unknown;
}

/** An error as it crosses between threads, where it would lose its class and its code. */
export interface Failure {
  code: RestoreErrorCode;
  message: string;
  cause: unknown;
}

/** A task sends any number of notes, and then its output or its failure. */
export type Reply = { id: number } & ({ note: unknown } | { output: unknown } | { failure: Failure });

export function failureOf(error: unknown): Failure {
  if (error instanceof RestoreError) return { code: error.code, message: error.message, cause: undefined };
  const [message] = String((error as Error)?.message ?? error).split("\n");
  const cause = error instanceof Error ? error : undefined;
  return { code: "WORKER_FAILED", message: `a worker thread failed: ${message}`, cause };
}

export function errorOf({ code, message, cause }: Failure): RestoreError {
  return new RestoreError(code, message, cause === undefined ? undefined : { cause });
}
