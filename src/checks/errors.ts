export type RestoreErrorCode =
  | "INVALID_OPTION"
  | "INVALID_PSF"
  | "UNREADABLE_INPUT"
  | "UNSUPPORTED_INPUT"
  | "LIMIT_EXCEEDED"
  | "WRITE_FAILED"
  | "WORKER_FAILED";

/** A fault in what the caller gave. The message is one line that names the culprit and the cause. */
export class RestoreError extends Error {
  override readonly name = "RestoreError";
  readonly code: RestoreErrorCode;

  constructor(code: RestoreErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
