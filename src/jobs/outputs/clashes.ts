import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { RestoreError } from "../../checks/errors.js";
import { nearestExisting, realPath, statOf } from "../paths.js";
import { REPORT_FILES } from "./report-folder.js";
import { firstPagePath } from "./saved-psfs.js";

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
  const alike = new Map<string, string[]>();
  const enter = (real: string, use: FileUse) => {
    byPath.set(real, use);
    alike.set(folded(real), [...new Set(alike.get(folded(real))).add(real)]);
  };
  const isRead = (use: FileUse) => use.access === "read";
  for (const use of uses.filter(isRead)) {
    const real = realPath(use.path);
    enter(real, use);
    readByIdentity.set(identityOf(real), use);
  }
  for (const use of uses.filter((use) => !isRead(use))) {
    const real = realPath(use.path);
    const namesake = alike.get(folded(real))?.find((other) => other === real || areOneName(real, other));
    const other = byPath.get(namesake ?? real) ?? readByIdentity.get(identityOf(real));
    if (other) throw clash(use, other);
    enter(real, use);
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

/** The same for all the spellings that some disk takes for one name. */
function folded(path: string): string {
  return path.normalize("NFKC").toUpperCase().toLowerCase();
}

/** The same for a file's hard links. */
function identityOf(real: string): string {
  const stats = statOf(real);
  // Some network file systems number every file 0.
  return stats?.ino ? `${stats.dev}:${stats.ino}` : real;
}

/**
 * Asks the disk whether two paths that differ in letter case or Unicode form alone are one. Inodes do not tell: a
 * card's exFAT may give each spelling its own.
 */
function areOneName(first: string, second: string): boolean {
  const [a, b] = [first.split(sep), second.split(sep)];
  return a.every((name, at) => name === b[at] || areOneEntry(a.slice(0, at).join(sep) + sep, name, b[at]));
}

function areOneEntry(folder: string, first: string, second: string): boolean {
  const found = [first, second].filter((name) => statOf(join(folder, name)));
  let trial: string | undefined;
  try {
    if (found.length === 1) return false;
    if (found.length === 2) return readdirSync(folder).filter((name) => found.includes(name)).length < 2;
    trial = mkdtempSync(join(nearestExisting(folder), ".restore-"));
    writeFileSync(join(trial, first), "");
    return existsSync(join(trial, second));
  } catch {
    // Where nothing can be written, each file will report that for itself.
    return found.length === 2;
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
