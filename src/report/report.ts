import { mkdir, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { RestoreError } from "../engine/errors.js";
import { removeAbandonedFiles, writeAtomically } from "../io/atomic.js";
import { causeOf } from "../io/system-error.js";
import { type ReportEntry, type ReportKind, STATUSES } from "./entry.js";
import { REPORT_FILES } from "./folder.js";
import { GENERATOR_TAG, renderPage } from "./html.js";
import { isStoredPictureName } from "./pictures.js";

interface Report {
  /** Takes entries in any order. Their pictures are on disk already, so a report holds no pixels. */
  add(entries: ReportEntry[]): void;
  /** Writes the page, and returns its path. */
  close(): Promise<string>;
}

/** Prepares `folder`, so that a run whose report cannot be written is refused before any work. */
export async function openReport(folder: string, kind: ReportKind): Promise<Report> {
  const page = join(folder, "index.html");
  if (await isForeign(page)) {
    throw new RestoreError(
      "INVALID_OPTION",
      `${page}: is not a report and would be overwritten; choose another folder`,
    );
  }
  await mkdir(join(folder, REPORT_FILES), { recursive: true }).catch((error) => {
    throw new RestoreError("WRITE_FAILED", `${folder}: cannot hold the report: ${causeOf(error)}`, {
      cause: error,
    });
  });
  const entries: ReportEntry[] = [];
  return {
    add: (more) => void entries.push(...more),
    async close() {
      const { compare } = new Intl.Collator("en", { numeric: true });
      entries.sort(
        (a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status) || compare(a.name, b.name),
      );
      await writeAtomically(page, [Buffer.from(await renderPage({ kind, entries }))]);
      await removeEarlierPictures(folder, entries);
      return page;
    },
  };
}

function isForeign(page: string): Promise<boolean> {
  return readFile(page).then(
    (content) => !content.includes(GENERATOR_TAG),
    ({ code }) => code !== "ENOENT" && code !== "ENOTDIR",
  );
}

async function removeEarlierPictures(folder: string, entries: ReportEntry[]): Promise<void> {
  const used = new Set(entries.flatMap(({ pictures }) => Object.values(pictures).map(({ url }) => url)));
  for (const name of await readdir(join(folder, REPORT_FILES))) {
    const url = `${REPORT_FILES}/${name}`;
    if (isStoredPictureName(name) && !used.has(url)) await rm(join(folder, url), { force: true });
  }
  await removeAbandonedFiles(join(folder, REPORT_FILES));
}
