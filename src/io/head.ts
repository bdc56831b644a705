import { closeSync, openSync, readSync, statSync } from "node:fs";

/** Enough to tell a format by. */
const HEAD_BYTES = 4096;

/** A part of a plain file. Nothing of anything else: reading a pipe would take from it. */
export function readHead(path: string, length = HEAD_BYTES, start = 0): Buffer | undefined {
  if (!statSync(path).isFile()) return undefined;
  const file = openSync(path, "r");
  try {
    const part = Buffer.allocUnsafe(length);
    return part.subarray(0, readSync(file, part, 0, length, start));
  } finally {
    closeSync(file);
  }
}
