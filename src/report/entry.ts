import type { Region } from "../engine/image.js";
import type { FileRecord } from "../io/record.js";
import type { Layer } from "../web/viewer/viewer.js";

/** In the order of the page: what needs attention comes first. */
export const STATUSES = [
  "failed",
  "different",
  "missing",
  "extra",
  "updated",
  "restored",
  "blurred",
  "unchanged",
  "sharp",
  "skipped",
  "same",
  "not reached",
] as const;
export type Status = (typeof STATUSES)[number];

export interface StoredPicture {
  /** Relative to the page. */
  url: string;
  width: number;
  height: number;
}

/** One picture of a report. Plain data: it passes into the page as JSON, and from there to a later run. */
export interface ReportEntry {
  name: string;
  status: Status;
  summary: string;
  figures: [label: string, value: string][];
  notes: string[];
  pictures: Partial<Record<Layer | "thumbnail" | "psf", StoredPicture>>;
  /** The numbers that the list can be sorted by. */
  measures?: Partial<Record<Measure, number>>;
  /** What to do next, and the command that does it. */
  advice?: { text: string; command?: string };
  /** Where compared pictures differ; or the parts that were restored, or are worth trying. */
  areas?: Region[];
  trace?: [iteration: number, f: number, potential: number][];
  record?: Omit<FileRecord, "content">;
  /** The input's name and a digest of its output, by which a run that skips the file finds this entry again. */
  key?: string;
  /** When an earlier run made it, as ISO 8601. */
  madeAt?: string;
}

export type Measure = "blurSize" | "confidence" | "differingShare";

export type ReportKind = "restore" | "compare";

/** What an entry's `areas` are called. */
export const AREA_NOUNS: Record<ReportKind, string> = { restore: "part", compare: "change" };

export interface ReportData {
  kind: ReportKind;
  /** When the run began, as ISO 8601. */
  madeAt: string;
  command: string;
  version: string;
  /** The page is also written while the run goes on. A run that is killed leaves such a page. */
  hasEnded: boolean;
  entries: ReportEntry[];
  /** Entries of earlier runs that are not shown, and are kept for the files that this one did not reach. */
  earlier: ReportEntry[];
}

/** The entry of a file that has no picture to show. */
export function problemEntry(name: string, status: Status, message: string): ReportEntry {
  const summary = message.startsWith(`${name}: `) ? message.slice(name.length + 2) : message;
  return { name, status, summary, figures: [], notes: [], pictures: {} };
}
