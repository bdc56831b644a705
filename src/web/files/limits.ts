import { RestoreError } from "../../engine/errors.js";
import type { Size } from "../../engine/image.js";

/** A tab holds several copies of a picture: two of its samples, two for the screen, and those that workers are sent. */
const MEGAPIXELS_PER_GIGABYTE = 15;
/** The most memory that is counted on, and what is assumed where the browser does not say. */
const MOST_GIGABYTES = 8;
const MOST_FILE_BYTES = 1e9;

function tooLarge(amount: string, limit: string): RestoreError {
  return new RestoreError(
    "LIMIT_EXCEEDED",
    `at ${amount} it is too large for this browser, which can take ${limit}; use the restore command`,
  );
}

export function needsCommand(what: string): RestoreError {
  return new RestoreError(
    "UNSUPPORTED_INPUT",
    `this browser cannot decode ${what}; open it from a terminal, with restore view FILE`,
  );
}

export function checkFitsBrowser({ width, height }: Size): void {
  const { deviceMemory = MOST_GIGABYTES } = navigator as { deviceMemory?: number };
  const most = MEGAPIXELS_PER_GIGABYTE * Math.min(deviceMemory, MOST_GIGABYTES);
  const megapixels = (width * height) / 1e6;
  if (megapixels > most) throw tooLarge(`${Math.ceil(megapixels)} megapixels`, `${Math.floor(most)}`);
}

export function checkFileFitsBrowser({ size }: Blob): void {
  if (size > MOST_FILE_BYTES) throw tooLarge(`${(size / 1e9).toFixed(1)} GB`, `${MOST_FILE_BYTES / 1e9} GB`);
}
