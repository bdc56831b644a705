import type { Region } from "../engine/image.js";
import type { Layer } from "../web/viewer/viewer.js";

/** In the order of the page: what needs attention comes first. */
export const STATUSES = [
  "failed",
  "different",
  "missing",
  "extra",
  "updated",
  "restored",
  "unchanged",
  "skipped",
  "same",
] as const;
export type Status = (typeof STATUSES)[number];

export interface StoredPicture {
  /** Relative to the page. */
  url: string;
  width: number;
  height: number;
}

/** One picture of a report. Plain data: it passes between threads, and into the page as JSON. */
export interface ReportEntry {
  name: string;
  status: Status;
  summary: string;
  figures: [label: string, value: string][];
  notes: string[];
  pictures: Partial<Record<Layer | "thumbnail" | "psf", StoredPicture>>;
  /** Where a zoomed view opens. */
  focus?: { x: number; y: number };
  /** Outlined on the diff picture, where a few pixels would be lost to sight. */
  outline?: Region;
  trace?: [iteration: number, f: number, potential: number][];
}

export type ReportKind = "restore" | "compare";

export interface ReportData {
  kind: ReportKind;
  entries: ReportEntry[];
}

/** The entry of a file that has no picture to show. */
export function problemEntry(name: string, status: Status, message: string): ReportEntry {
  const summary = message.startsWith(`${name}: `) ? message.slice(name.length + 2) : message;
  return { name, status, summary, figures: [], notes: [], pictures: {} };
}
