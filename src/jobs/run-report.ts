import type { Region } from "../engine/image.js";
import { openRunReport as open } from "../report/run-report.js";

export type { RunReport } from "../report/run-report.js";

export function openRunReport(folder: string, crop: Region | undefined, onError: (message: string) => void) {
  return open(folder, { inputs: [], words: process.argv.slice(2), crop, onError });
}
