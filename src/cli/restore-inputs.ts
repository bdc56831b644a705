import { RestoreError } from "../checks/errors.js";
import type { FileJob, LocalOptions } from "../jobs/file-job.js";
import { planRun } from "../jobs/plan/plan.js";
import type { FileResult } from "../jobs/result.js";
import { runJobs } from "../jobs/run.js";
import { STANDARD_STREAM } from "../jobs/streams.js";
import type { RunReport } from "../report/run-report.js";
import { EXIT_FAILED } from "./exit.js";
import { checkFlags, type FileFlags, type RunFlags } from "./flags.js";
import { Interrupt } from "./interrupt.js";
import { emptyTally, folderRemarks, refuseEmptyPlan, summary, tellResult } from "./messages.js";
import type { ProgressBar } from "./progress-bar.js";
import { say } from "./terminal.js";

interface RestoreFlags extends LocalOptions, FileFlags, RunFlags {
  report?: string;
}

/** The main command: restores files and folders on this machine. */
export async function restoreInputs(inputs: string[], flags: RestoreFlags): Promise<void> {
  const started = performance.now();
  const interrupt = new Interrupt();
  const { settings, notices } = await checkFlags(flags, {
    threads: flags.threads,
    trace: flags.trace !== undefined || flags.report !== undefined,
    signal: interrupt.signal,
  });
  const plan = planRun({ ...flags, inputs });
  refuseEmptyPlan(plan, inputs);
  if (plan.jobs[0]) checkStreams(plan.jobs[0], flags);
  if (!flags.quiet) for (const notice of notices) say(notice);

  const report = await reportOf(
    flags,
    [...plan.jobs, ...plan.failures].map(({ input }) => input),
  );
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
      ...flags,
      beforeWrite: () => interrupt.listen(),
      afterWrite: report?.afterWrite,
      onResult,
      onProgress: bar?.update,
    });
  } finally {
    bar?.stop();
  }

  if (!flags.quiet && (!plan.isOneFile || tally.skipped > 0)) {
    say(
      summary(tally, started, {
        unreached: total - reached,
        passedOver: plan.passedOver,
        dryRun: flags.dryRun,
      }),
    );
    for (const remark of folderRemarks(plan)) say(remark);
  }
  if (reached < total && !flags.dryRun) say("stopped early: run it again with --skip-existing to finish");
  if (tally.failed > 0) process.exitCode = EXIT_FAILED;
  const page = await report?.close();
  if (page && !flags.quiet) say(`report: ${page}`);
  await interrupt.finish();
}

function checkStreams({ input, output }: FileJob, { json, dryRun }: RestoreFlags): void {
  const refuse = (message: string) => new RestoreError("INVALID_OPTION", message);
  if (input === STANDARD_STREAM && process.stdin.isTTY)
    throw refuse("-: the standard input is a terminal; pipe a picture in, or name its file");
  if (output !== STANDARD_STREAM || dryRun) return;
  if (json) throw refuse("--json and the picture cannot share the standard output; name a file with -o");
  if (process.stdout.isTTY)
    throw refuse("the standard output is a terminal; pipe it on, or name a file with -o");
}

async function reportOf({ report, crop }: RestoreFlags, inputs: string[]): Promise<RunReport | undefined> {
  if (report === undefined) return undefined;
  const { openRunReport } = await import("../report/run-report.js");
  const onError = (message: string) => {
    say(`error: ${message}`);
    process.exitCode = EXIT_FAILED;
  };
  return openRunReport(report, { inputs, words: process.argv.slice(2), crop, onError });
}

async function progressBar({ quiet }: RunFlags, label: () => string): Promise<ProgressBar | undefined> {
  if (quiet || !process.stderr.isTTY || process.env.TERM === "dumb") return undefined;
  return (await import("./progress-bar.js")).startProgressBar(label);
}
