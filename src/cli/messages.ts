import { RestoreError } from "../checks/errors.js";
import type { Plan } from "../jobs/plan/plan.js";
import type { FileResult, FileStatus } from "../jobs/result.js";
import type { RunFlags } from "./flags.js";
import { printJson, say } from "./terminal.js";

/** Says how a file ended. Skipped files only count in the summary: a resumed run may have thousands. */
export function tellResult(result: FileResult, { json, quiet }: RunFlags): void {
  if (json) printJson(result);
  if (result.status === "failed") say(`error: ${result.error}`);
  if (quiet || result.status === "failed" || result.status === "skipped") return;
  const { input, output, dryRun } = result;
  say(
    `${input}${output === null || dryRun ? "" : ` → ${output}`}: ${dryRun ? forecast(result) : findings(result)}`,
  );
  for (const notice of result.notices) say(`  ${notice}`);
}

function forecast({ status, psf, blurSize, confidence, output }: FileResult): string {
  const action = output === null ? "would write nothing" : `would write ${output}`;
  if (status === "unchanged") return `nothing to undo; ${action}`;
  const sure = confidence === null ? "" : `, confidence ${confidence.toFixed(2)}`;
  return `blur ${psf}, radius ${blurSize?.toFixed(1)} px${sure}; ${action}`;
}

function findings({
  status,
  written,
  psf,
  noise,
  noiseCounts,
  iterations,
  seconds,
  pages,
}: FileResult): string {
  if (status === "unchanged") return `nothing to undo, ${written ? "written unchanged" : "not written"}`;
  const restoredPages = pages?.filter((page) => page.status === "restored");
  const parts = [
    restoredPages && `${restoredPages.length} of ${count(pages?.length ?? 0, "page")} restored`,
    `blur ${psf}${restoredPages?.some((page) => page.psf !== psf) ? " and others" : ""}`,
    noise !== null &&
      `noise ${noiseCounts ? `${Number(noiseCounts.toPrecision(3))} counts` : Number(noise.toPrecision(2))}`,
    count(iterations, "iteration"),
    duration(seconds),
  ];
  return parts.filter(Boolean).join(", ");
}

type Tally = Record<FileStatus, number>;

export function emptyTally(): Tally {
  return { restored: 0, unchanged: 0, skipped: 0, failed: 0 };
}

/** The closing line of a run that began at `started`, by `performance.now()`. */
export function summary(
  tally: Tally,
  started: number,
  { unreached = 0, passedOver = 0, dryRun = false } = {},
): string {
  const { restored, unchanged, ...rest } = tally;
  const done: Record<string, number> = dryRun
    ? { "to restore": restored, "to leave alone": unchanged }
    : { restored, unchanged };
  const counts = listCounts({ ...done, ...rest, "not reached": unreached }).join(", ") || "no files";
  return `${counts} in ${duration((performance.now() - started) / 1000)}${otherFiles(passedOver)}`;
}

/** The end of a summary. */
export function otherFiles(passedOver: number): string {
  return passedOver > 0 ? `; ${count(passedOver, "other file")} passed over` : "";
}

/** "3 restored", "1 failed": those that are not zero. */
export function listCounts(counts: Record<string, number>): string[] {
  return Object.entries(counts)
    .filter(([, number]) => number > 0)
    .map(([label, number]) => `${number} ${label}`);
}

export function refuseEmptyPlan(plan: Plan, inputs: string[]): void {
  if (plan.jobs.length + plan.failures.length > 0) return;
  const message = [`${inputs.join(", ")}: no pictures to restore`, ...folderRemarks(plan)].join("; ");
  throw new RestoreError("UNREADABLE_INPUT", message);
}

/** On the folders that the walk did not open. */
export function folderRemarks({ unopenedFolders, foreignFolders }: Plan): string[] {
  const more = foreignFolders.length > 1 ? ` and ${foreignFolders.length - 1} more` : "";
  return [
    unopenedFolders > 0 && `add --recursive to go into ${count(unopenedFolders, "sub-folder")}`,
    foreignFolders.length > 0 && `stayed out of other programs' folders: ${foreignFolders[0]}${more}`,
  ].filter((remark) => remark !== false);
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

export function duration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60
    ? `${minutes} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
