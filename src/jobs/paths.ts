import { accessSync, type BigIntStats, constants, existsSync, realpathSync, statSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { basename, dirname, join, sep } from "node:path";
import { RestoreError } from "../checks/errors.js";
import { causeOf } from "../io/system-error.js";

/** What stands at `path`, through links; undefined if nothing can be reached there. */
export function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

/** The absolute path with every link resolved, as far as it exists. */
export function realPath(path: string): string {
  const existing = existingRealPath(path);
  if (existing || dirname(path) === path) return existing ?? path;
  // "absent/../link" exists as soon as "absent" is made, so look again once the dots are gone.
  const joined = join(realPath(dirname(path)), basename(path));
  return existingRealPath(joined) ?? joined;
}

function existingRealPath(path: string): string | undefined {
  try {
    // Asking first is several times quicker than throwing, and a plan asks for many files that are still to be made.
    return existsSync(path) ? realpathSync.native(path) : undefined;
  } catch {
    return undefined;
  }
}

/** Whether `path` is `folder` or lies under it. Both are real paths. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

export function nearestExisting(path: string): string {
  return statOf(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
}

/** Finds out before the work, not after it, that a file cannot be written. */
export function checkWritable(path: string): void {
  const refuse = (cause: string) => new RestoreError("WRITE_FAILED", `${path}: cannot be written: ${cause}`);
  const existing = statOf(path);
  // Writing ends in a rename, which would replace a device or a pipe with a file.
  if (existing && !existing.isFile())
    throw refuse(existing.isDirectory() ? "it is a folder" : "it is not a plain file");
  const folder = nearestExisting(dirname(path));
  if (!isFolder(folder)) throw refuse(`${folder} is not a folder`);
  try {
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw refuse(causeOf(error));
  }
}

export async function makeFolderFor(path: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
  } catch (error) {
    throw new RestoreError("WRITE_FAILED", `${path}: cannot be written: ${causeOf(error)}`, { cause: error });
  }
}
