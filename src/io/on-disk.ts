import { statSync } from "node:fs";
import { RestoreError } from "../checks/errors.js";
import { readHead } from "./head.js";
import type { StoredBytes } from "./stored.js";
import { causeOf } from "./system-error.js";

/** A plain file. It is opened for each read, so there is nothing to close, and must stay as it is meanwhile. */
export function onDisk(path: string): StoredBytes {
  const { size, mtimeMs } = statSync(path);
  function read(start: number, end: number): Buffer {
    try {
      const part = readHead(path, Math.max(0, Math.min(end, size) - start), start);
      const now = statSync(path);
      if (part && now.size === size && now.mtimeMs === mtimeMs) return part;
    } catch (error) {
      throw new RestoreError("UNREADABLE_INPUT", causeOf(error), { cause: error });
    }
    throw new RestoreError("UNREADABLE_INPUT", "it changed while it was being read");
  }
  return { length: size, read };
}
