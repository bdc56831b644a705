import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { RestoreError } from "../engine/errors.js";
import { nearestExisting, realPath, statOf } from "./paths.js";
import { REPORT_FILES } from "./report-folder.js";
import { firstPagePath } from "./side-outputs.js";

export interface FileUse {
  path: string;
  /** For messages: "the input a.png", "the trace of a.png". */
  role: string;
  /** "write-pages" may also write NAME.pageN.EXT, and "write-folder" anything under the path. */
  access: "read" | "write" | "write-pages" | "write-folder";
}

export function reportUses(folder: string | undefined): FileUse[] {
  if (folder === undefined) return [];
  return [
    { path: join(folder, "index.html"), role: "the report", access: "write" },
    { path: join(folder, REPORT_FILES), role: "the report's pictures", access: "write-folder" },
  ];
}

/** Refuses a run that would write over a file that it reads, or write one file twice, under whatever names. */
export function refuseClashes(uses: FileUse[]): void {
  const byPath = new Map<string, FileUse>();
  const readByIdentity = new Map<string, FileUse>();
  const writtenByFoldedPath = new Map<string, string>();
  const isRead = (use: FileUse) => use.access === "read";
  for (const use of uses.filter(isRead)) {
    const real = realPath(use.path);
    byPath.set(real, use);
    readByIdentity.set(identityOf(real), use);
  }
  for (const use of uses.filter((use) => !isRead(use))) {
    const real = realPath(use.path);
    const folded = real.normalize().toLowerCase();
    const similar = writtenByFoldedPath.get(folded);
    const other =
      byPath.get(real) ??
      readByIdentity.get(identityOf(real)) ??
      (similar && areOneName(real, similar) ? byPath.get(similar) : undefined);
    if (other) throw clash(use, other);
    byPath.set(real, use);
    writtenByFoldedPath.set(folded, real);
  }
  for (const [real, use] of byPath) {
    const firstPage = byPath.get(firstPagePath(real) ?? "");
    if (firstPage?.access === "write-pages") throw clash({ ...firstPage, path: use.path }, use);
    for (let folder = dirname(real); folder !== dirname(folder); folder = dirname(folder)) {
      const above = byPath.get(folder);
      if (above && !isRead(above)) throw clash(above, use);
    }
  }
}

/** The same for a file's hard links, and for its names in either case where the disk ignores case. */
function identityOf(real: string): string {
  const stats = statOf(real);
  // Some network file systems number every file 0.
  return stats?.ino ? `${stats.dev}:${stats.ino}` : real;
}

/** Asks the disk whether it tells apart two paths that differ in letter case or Unicode form alone. */
function areOneName(first: string, second: string): boolean {
  const [a, b] = [first.split(sep), second.split(sep)];
  const at = a.findIndex((name, index) => name !== b[index]);
  let trial: string | undefined;
  try {
    trial = mkdtempSync(join(nearestExisting(dirname(first)), ".restore-"));
    writeFileSync(join(trial, a[at]), "");
    return existsSync(join(trial, b[at]));
  } catch {
    // Nothing can be written here, which each file will report for itself.
    return false;
  } finally {
    if (trial) rmSync(trial, { recursive: true, force: true });
  }
}

function clash(writer: FileUse, other: FileUse): RestoreError {
  return new RestoreError(
    "INVALID_OPTION",
    other.access === "read"
      ? `${writer.path}: ${writer.role} would overwrite ${other.role}`
      : `${writer.path}: ${other.role} and ${writer.role} would both be written there`,
  );
}
