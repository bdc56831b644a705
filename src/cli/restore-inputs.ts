import { type PictureOptions, pictureOptions } from "../jobs/picture-options.js";
import { planRun } from "../jobs/plan.js";
import type { FileResult } from "../jobs/result.js";
import { runJobs } from "../jobs/run.js";
import type { RunReport } from "../jobs/run-report.js";
import { EXIT_FAILED } from "./exit.js";
import { checkFlags, type FileFlags, type RunFlags } from "./flags.js";
import { Interrupt } from "./interrupt.js";
import { emptyTally, recursiveHint, refuseEmptyPlan, summary, tellResult } from "./messages.js";
import type { ProgressBar } from "./progress-bar.js";
import { say } from "./terminal.js";

interface RestoreFlags extends PictureOptions, FileFlags, RunFlags {
  report?: string;
}

/** The main command: restores files and folders on this machine. */
export async function restoreInputs(inputs: string[], flags: RestoreFlags): Promise<void> {
  const started = performance.now();
  const interrupt = new Interrupt();
  const { settings, notices } = await checkFlags({
    ...pictureOptions(flags),
    threads: flags.threads,
    trace: flags.trace !== undefined || flags.report !== undefined,
    signal: interrupt.signal,
  });
  const plan = planRun({ ...flags, inputs });
  refuseEmptyPlan(plan, inputs);
  if (!flags.quiet) for (const notice of notices) say(notice);

  const report = await reportOf(flags);
  const tally = emptyTally();
  const total = plan.jobs.length + plan.failures.length;
  let reached = 0;
  const onResult = (result: FileResult) => {
    reached++;
    tally[result.status]++;
    tellResult(result, flags);
    report?.onResult(result);
  };
  plan.failures.forEach(onResult);
  if (total > 1) interrupt.listen();
  const bar = await progressBar(flags, () => (plan.isOneFile ? "" : `${reached} of ${total}`));
  try {
    await runJobs(plan.jobs, settings, {
      skipExisting: flags.skipExisting,
      beforeWrite: () => interrupt.listen(),
      afterWrite: report?.afterWrite,
      onResult,
      onProgress: bar?.update,
    });
  } finally {
    bar?.stop();
  }

  if (!flags.quiet && (!plan.isOneFile || tally.skipped > 0)) {
    say(summary(tally, started, total - reached, plan.passedOver));
    if (plan.unopenedFolders > 0) say(recursiveHint(plan));
  }
  if (reached < total) say("stopped early: run it again with --skip-existing to finish");
  if (tally.failed > 0) process.exitCode = EXIT_FAILED;
  const page = await report?.close();
  if (page && !flags.quiet) say(`report: ${page}`);
  await interrupt.finish();
}

async function reportOf({ report, crop }: RestoreFlags): Promise<RunReport | undefined> {
  if (report === undefined) return undefined;
  const { openRunReport } = await import("../jobs/run-report.js");
  return openRunReport(report, crop, (message) => {
    say(`error: ${message}`);
    process.exitCode = EXIT_FAILED;
  });
}

async function progressBar({ quiet }: RunFlags, label: () => string): Promise<ProgressBar | undefined> {
  if (quiet || !process.stderr.isTTY || process.env.TERM === "dumb") return undefined;
  return (await import("./progress-bar.js")).startProgressBar(label);
}
