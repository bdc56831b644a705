import { cropImage, type Region } from "../engine/image.js";
import { problemEntry } from "../report/entry.js";
import { openReport } from "../report/report.js";
import { restorationEntries } from "../report/restoration.js";
import type { FileHooks } from "./restore-file.js";
import { type FileResult, failureMessage } from "./result.js";

export interface RunReport extends Required<Pick<FileHooks, "afterWrite">> {
  /** Takes every result, and lists those that have no picture. */
  onResult: (result: FileResult) => void;
  /** Writes the page, and returns its path. */
  close: () => Promise<string>;
}

/** Feeds a run into a report. A picture that the report cannot take is still restored, and goes to `onError`. */
export async function openRunReport(
  folder: string,
  crop: Region | undefined,
  onError: (message: string) => void,
): Promise<RunReport> {
  const report = await openReport(folder, "restore");
  return {
    async afterWrite({ input: name, seconds, notices }, pages, after) {
      const before = crop ? pages.map((page) => cropImage(page, crop)) : pages;
      const ownNotices = new Set(after.flatMap((page) => page.notices));
      const fileNotices = notices.filter((notice) => !ownNotices.has(notice));
      try {
        report.add(await restorationEntries(folder, { name, before, after, seconds, notices: fileNotices }));
      } catch (error) {
        onError(`${failureMessage(name, error)}; it is missing from the report`);
      }
    },
    onResult({ input, output, status, error }) {
      if (status !== "failed" && status !== "skipped") return;
      report.add([problemEntry(input, status, error ?? `${output} exists already`)]);
    },
    close: report.close,
  };
}
