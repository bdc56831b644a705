import { RestoreError } from "../engine/errors.js";
import type { Plan } from "../jobs/plan.js";
import type { FileResult, FileStatus } from "../jobs/result.js";
import type { RunFlags } from "./flags.js";
import { printJson, say } from "./terminal.js";

/** Says how a file ended. Skipped files only count in the summary: a resumed run may have thousands. */
export function tellResult(result: FileResult, { json, quiet }: RunFlags): void {
  if (json) printJson(result);
  if (result.status === "failed") say(`error: ${result.error}`);
  if (quiet || result.status === "failed" || result.status === "skipped") return;
  say(`${result.input} → ${result.output}: ${findings(result)}`);
  for (const notice of result.notices) say(`  ${notice}`);
}

function findings({ status, psf, noise, iterations, seconds, pages }: FileResult): string {
  if (status === "unchanged") return "nothing to undo, written unchanged";
  const restoredPages = pages?.filter((page) => page.status === "restored");
  const parts = [
    restoredPages && `${restoredPages.length} of ${count(pages?.length ?? 0, "page")} restored`,
    `blur ${psf}${restoredPages?.some((page) => page.psf !== psf) ? " and others" : ""}`,
    noise !== null && `noise ${Number(noise.toPrecision(2))}`,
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
export function summary(tally: Tally, started: number, unreached = 0, passedOver = 0): string {
  const counts = listCounts({ ...tally, "not reached": unreached }).join(", ") || "no files";
  const others = passedOver > 0 ? `; ${count(passedOver, "other file")} passed over` : "";
  return `${counts} in ${duration((performance.now() - started) / 1000)}${others}`;
}

/** "3 restored", "1 failed": those that are not zero. */
export function listCounts(counts: Record<string, number>): string[] {
  return Object.entries(counts)
    .filter(([, number]) => number > 0)
    .map(([label, number]) => `${number} ${label}`);
}

export function refuseEmptyPlan(plan: Plan, inputs: string[]): void {
  if (plan.jobs.length + plan.failures.length > 0) return;
  const hint = plan.unopenedFolders > 0 ? `; ${recursiveHint(plan)}` : "";
  throw new RestoreError("UNREADABLE_INPUT", `${inputs.join(", ")}: no pictures to restore${hint}`);
}

export function recursiveHint({ unopenedFolders }: Plan): string {
  return `add --recursive to go into ${count(unopenedFolders, "sub-folder")}`;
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
