import { createHash } from "node:crypto";
import { createReadStream, existsSync } from "node:fs";
import { join, relative } from "node:path";
import type { Region } from "../engine/image.js";
import { accessOf } from "../io/index.js";
import type { FileHooks } from "../jobs/file-job.js";
import { type FileResult, failureMessage } from "../jobs/result.js";
import { STANDARD_INPUT_PATH, STANDARD_STREAM } from "../jobs/streams.js";
import { problemEntry, type ReportEntry } from "./entry.js";
import { isStoredPicture } from "./pictures.js";
import { Report } from "./report.js";
import { restorationEntries } from "./restoration.js";

export interface RunReport extends Required<Pick<FileHooks, "afterWrite">> {
  /** Takes every result, and lists those that have no picture. */
  onResult: (result: FileResult) => void;
  /** Writes the page, and returns its path. */
  close: () => Promise<string>;
}

export interface RunReportOptions {
  /** Every file that the run is to reach, named as its result will name it. */
  inputs: string[];
  /** The command's words, after its own name. */
  words: string[];
  crop?: Region;
  /** A picture that the report cannot take is still restored, and is told of here. */
  onError: (message: string) => void;
}

/** Feeds a run of restorations into a report. */
export async function openRunReport(
  folder: string,
  { inputs, words, crop, onError }: RunReportOptions,
): Promise<RunReport> {
  const report = await Report.open(folder, {
    kind: "restore",
    words,
    names: inputs,
    sources: inputs.map(pathOf),
  });
  /** Skipped files are looked up one at a time, beside the run. */
  let lookingUp = Promise.resolve();

  async function showEarlier(result: FileResult): Promise<void> {
    const key = await keyOf(result);
    const entries = key ? report.earlierEntries(key) : undefined;
    if (entries?.every((entry) => hasItsPictures(folder, entry))) report.set(result.input, entries);
  }

  return {
    async afterWrite(result, before, after) {
      const { input: name, status, seconds, notices, dryRun, written } = result;
      const ownNotices = new Set(after.flatMap((page) => page.notices));
      const fileNotices = notices.filter((notice) => !ownNotices.has(notice));
      try {
        const [access, key] = await Promise.all([
          accessOf(pathOf(name)),
          written ? keyOf(result) : undefined,
        ]);
        const entries = await restorationEntries(folder, {
          name,
          before,
          after,
          crop,
          seconds,
          dryRun,
          options: result.options ?? undefined,
          notices: fileNotices,
          access,
        });
        report.set(
          name,
          entries.map((entry) => ({ ...entry, key })),
        );
      } catch (error) {
        report.set(name, [problemEntry(name, status, "its pictures could not be written into the report")]);
        onError(`${failureMessage(name, error)}; it has no pictures in the report`);
      }
    },
    onResult(result) {
      const { input, output, status, error } = result;
      if (status !== "failed" && status !== "skipped") return;
      report.set(input, [
        problemEntry(input, status, error ?? result.notices[0] ?? `${output} exists already`),
      ]);
      if (status === "skipped" && report.hasEarlierEntries)
        lookingUp = lookingUp.then(() => showEarlier(result));
    },
    close: () => lookingUp.then(() => report.close()),
  };
}

const pathOf = (input: string) => (input === STANDARD_STREAM ? STANDARD_INPUT_PATH : input);

/** An entry stays true for as long as the output is the same, and the input is as private. */
async function keyOf({ input, output }: FileResult): Promise<string | undefined> {
  if (!output) return undefined;
  const hash = createHash("sha256").update(JSON.stringify([relative(".", input), await accessOf(input)]));
  try {
    for await (const part of createReadStream(output)) hash.update(part);
    return hash.digest("hex");
  } catch {
    return undefined;
  }
}

function hasItsPictures(folder: string, { pictures }: ReportEntry): boolean {
  return Object.values(pictures).every(({ url }) => isStoredPicture(url) && existsSync(join(folder, url)));
}
