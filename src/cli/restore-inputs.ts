import { type Plan, planRun } from "../batch/plan.js";
import type { FileResult } from "../batch/result.js";
import { runJobs } from "../batch/run.js";
import { RestoreError } from "../errors.js";
import { checkOptions } from "../pipeline/check-options.js";
import { EXIT_FAILED } from "./exit.js";
import { type FolderFlags, type PictureFlags, pictureOptions, type RunFlags } from "./flags.js";
import { Interrupt } from "./interrupt.js";
import { count, summary, type Tally, tellResult } from "./messages.js";
import type { ProgressBar } from "./progress-bar.js";
import { say } from "./terminal.js";

interface RestoreFlags extends PictureFlags, FolderFlags, RunFlags {
  savePsf?: string;
  trace?: string;
  report?: string;
}

/** The main command: restores files and folders on this machine. */
export async function restoreInputs(inputs: string[], flags: RestoreFlags): Promise<void> {
  const started = performance.now();
  const interrupt = new Interrupt();
  const { settings, notices } = await checkOptions({
    ...pictureOptions(flags),
    threads: flags.threads,
    trace: flags.trace !== undefined || flags.report !== undefined,
    signal: interrupt.signal,
  });
  const plan = planRun({ ...flags, inputs });
  refuseEmptyPlan(plan, inputs);
  if (!flags.quiet) for (const notice of notices) say(notice);

  const tally: Tally = { restored: 0, unchanged: 0, skipped: 0, failed: 0 };
  const total = plan.jobs.length + plan.failures.length;
  let reached = 0;
  const onResult = (result: FileResult) => {
    reached++;
    tally[result.status]++;
    tellResult(result, flags);
  };
  plan.failures.forEach(onResult);
  if (total > 1) interrupt.listen();
  const bar = await progressBar(flags, () => (plan.isOneFile ? "" : `${reached} of ${total}`));
  try {
    await runJobs(plan.jobs, settings, {
      skipExisting: flags.skipExisting,
      beforeWrite: () => interrupt.listen(),
      onResult,
      onProgress: bar?.update,
    });
  } finally {
    bar?.stop();
  }

  if (!flags.quiet && (!plan.isOneFile || tally.skipped > 0)) {
    say(summary(tally, total - reached, plan.passedOver, (performance.now() - started) / 1000));
    if (plan.unopenedFolders > 0) say(recursiveHint(plan));
  }
  if (reached < total) say("stopped early: run it again with --skip-existing to finish");
  if (tally.failed > 0) process.exitCode = EXIT_FAILED;
  await interrupt.finish();
}

export function refuseEmptyPlan(plan: Plan, inputs: string[]): void {
  if (plan.jobs.length + plan.failures.length > 0) return;
  const hint = plan.unopenedFolders > 0 ? `; ${recursiveHint(plan)}` : "";
  throw new RestoreError("UNREADABLE_INPUT", `${inputs.join(", ")}: no pictures to restore${hint}`);
}

export function recursiveHint({ unopenedFolders }: Plan): string {
  return `add --recursive to go into ${count(unopenedFolders, "sub-folder")}`;
}

async function progressBar({ quiet }: RunFlags, label: () => string): Promise<ProgressBar | undefined> {
  if (quiet || !process.stderr.isTTY || process.env.TERM === "dumb") return undefined;
  return (await import("./progress-bar.js")).startProgressBar(label);
}
