import { RestoreError } from "../checks/errors.js";
import { LIMITS } from "../engine/limits.js";

// The readers throw these with the cause alone; readPicture puts the file's name in front.

export function damaged(detail: string, cause?: unknown): RestoreError {
  return new RestoreError("UNREADABLE_INPUT", `the file is cut off or damaged (${detail})`, { cause });
}

export function missingPixels(of = "of its pixels"): RestoreError {
  return damaged(`some ${of} are missing`);
}

export function unsupported(what: string, advice?: string): RestoreError {
  return new RestoreError("UNSUPPORTED_INPUT", `${what} is not supported${advice ? `; ${advice}` : ""}`);
}

export function animated(): RestoreError {
  return unsupported(
    "an animation or picture sequence",
    "save its frames as separate files or as TIFF pages",
  );
}

export function cameraRaw(): RestoreError {
  return unsupported("camera raw", "develop it to a 16-bit TIFF first");
}

export function overLimit(amount: string, limit: string): RestoreError {
  return new RestoreError("LIMIT_EXCEEDED", `${amount} is over the limit of ${limit}`);
}

export function tooManyPages(): RestoreError {
  return overLimit("its number of pages", `${LIMITS.pages} pages`);
}
