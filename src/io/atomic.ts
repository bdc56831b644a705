import { open, readdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { RestoreError } from "../checks/errors.js";
import { type Access, restrictGroup } from "./access.js";
import { joinParts, type Parts } from "./parts.js";
import { causeOf } from "./system-error.js";

/** Host and process, so that a later run can tell whose file it is. It omits the output's name, which may be long. */
const TEMPORARY_NAME = /^\.restore-([a-z0-9]*)-(\d+)-[a-z0-9]+\.tmp$/;
/** No write takes this long, so an older file is abandoned even if its owner cannot be asked. */
const ABANDONED_AFTER_MS = 60 * 60_000;

const thisHost = () =>
  hostname()
    .toLowerCase()
    .replace(/[^a-z0-9]/g, "");

/**
 * Writes beside `path` and then renames, so that the file appears whole or not at all, even after a power cut.
 * It is no more readable than `access`, nor than the file that it replaces.
 */
export async function writeAtomically(path: string, parts: Parts, access?: Access): Promise<void> {
  const unique = Math.floor(Math.random() * Number.MAX_SAFE_INTEGER).toString(36);
  const temporary = join(dirname(path), `.restore-${thisHost()}-${process.pid}-${unique}.tmp`);
  try {
    const existing = await stat(path).catch(() => undefined);
    // A rename would replace a pipe or a device such as /dev/stdout, not write to it.
    if (existing && !existing.isFile()) return await writeFile(path, await joinParts(parts));
    const file = await open(temporary, "wx", (existing?.mode ?? 0o666) & (access?.mode ?? 0o777));
    try {
      if (access) await restrictGroup(file, access);
      for await (const part of parts) {
        if ("bytes" in part) await file.write(part.bytes, 0, part.bytes.length, part.at);
        else await file.writeFile(part);
      }
      await file.sync().catch(unlessUnsupported);
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    // Parts that are made as they are taken may fail for reasons of their own.
    const isOthers = error instanceof RestoreError || /^(Abort|Timeout)Error$/.test((error as Error)?.name);
    throw isOthers ? error : cannotBeWritten(path, error);
  }
}

export function cannotBeWritten(path: string, cause: unknown): RestoreError {
  return new RestoreError("WRITE_FAILED", `${path}: cannot be written: ${causeOf(cause)}`, { cause });
}

/** Some network and FUSE file systems cannot sync. */
function unlessUnsupported(error: NodeJS.ErrnoException): void {
  if (!["EINVAL", "ENOTSUP", "ENOSYS"].includes(error.code ?? "")) throw error;
}

export function isTemporaryName(name: string): boolean {
  return TEMPORARY_NAME.test(name);
}

/** Removes the temporary files that killed runs left in `folder`, and spares those of running ones. */
export async function removeAbandonedFiles(folder: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const owner = TEMPORARY_NAME.exec(name);
    if (!owner) continue;
    const path = join(folder, name);
    try {
      const age = Date.now() - (await stat(path)).mtimeMs;
      if (age > ABANDONED_AFTER_MS || (owner[1] === thisHost() && !isWriting(Number(owner[2]), age)))
        await rm(path);
    } catch {
      // Its owner or another run got there first.
    }
  }
}

function isWriting(pid: number, fileAgeMs: number): boolean {
  // In a container each run gets the same process id.
  if (pid === process.pid) return fileAgeMs < 1000 * process.uptime();
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
