import { RestoreError } from "../checks/errors.js";
import { sampleOf } from "../engine/estimate/common-blur.js";
import { isFinished } from "../jobs/file-job.js";
import { type JobOptions, jobOptions } from "../jobs/options.js";
import { isFolder, realPath } from "../jobs/paths.js";
import { planRun } from "../jobs/plan/plan.js";
import { addJobs } from "../jobs/queue/add.js";
import { type QueueAddress, withQueue } from "../jobs/queue/connection.js";
import { encodeJob } from "../jobs/queue/job.js";
import { clearQueue, queueStatus } from "../jobs/queue/status.js";
import { runWorker } from "../jobs/queue/worker.js";
import { failureMessage } from "../jobs/result.js";
import { sweepAfterKilledRuns } from "../jobs/run.js";
import { STANDARD_STREAM } from "../jobs/streams.js";
import { EXIT_FAILED } from "./exit.js";
import { checkFlags, type FileFlags, type RunFlags } from "./flags.js";
import { Interrupt } from "./interrupt.js";
import {
  count,
  emptyTally,
  folderRemarks,
  listCounts,
  refuseEmptyPlan,
  summary,
  tellResult,
} from "./messages.js";
import { print, printJson, say } from "./terminal.js";

interface QueueFlags extends QueueAddress, RunFlags {
  root?: string;
}

const ONCE = { reconnects: false };
const FAILURES_LISTED = 20;

export async function add(inputs: string[], flags: QueueFlags & FileFlags & JobOptions): Promise<void> {
  const root = flags.root === undefined ? undefined : realRoot(flags.root);
  if ([...inputs, flags.output].includes(STANDARD_STREAM))
    throw new RestoreError("INVALID_OPTION", "-: a queued job takes files, not the standard input or output");
  const options = jobOptions(flags);
  const { settings, notices } = await checkFlags(options);
  // A file that is named like a family was read as a file, and the workers must read it too.
  if (typeof settings.blur !== "string" && /^[a-z]+$/i.test(options.psf ?? ""))
    options.psf = `./${options.psf}`;
  const { plan, ...counts } = await withQueue(flags, ONCE, async (connection) => {
    const plan = planRun({ ...flags, inputs });
    refuseEmptyPlan(plan, inputs);
    const due = plan.jobs.filter((job) => !(flags.skipExisting && isFinished(job)));
    const blurFrom = flags.sameBlur ? sampleOf(plan.jobs).map(({ input }) => input) : undefined;
    const candidates = due.map((local) => ({ local, queued: encodeJob(local, options, root, blurFrom) }));
    await sweepAfterKilledRuns(plan.jobs);
    return { plan, ...(await addJobs(connection, candidates)), skipped: plan.jobs.length - due.length };
  });

  const { failures } = plan;
  for (const { error } of failures) say(`error: ${error}`);
  if (failures.length > 0) process.exitCode = EXIT_FAILED;
  if (flags.json) printJson({ ...counts, failed: failures.length });
  if (flags.quiet) return;
  for (const notice of notices) say(notice);
  const { added, alreadyQueued, alreadyDone, skipped } = counts;
  const others = {
    "already queued": alreadyQueued,
    "already done": alreadyDone,
    skipped,
    failed: failures.length,
  };
  say([`${count(added, "job")} added`, ...listCounts(others)].join(", "));
  for (const remark of folderRemarks(plan)) say(remark);
}

export async function status(flags: QueueFlags): Promise<void> {
  const found = await withQueue(flags, ONCE, (queue) =>
    queueStatus(queue, flags.json ? undefined : FAILURES_LISTED),
  );
  if (flags.json) return printJson(found);
  const { waiting, active, done, failed, workers, failures } = found;
  const crew = workers === null ? "the server does not list its workers" : count(workers, "worker");
  print(`${waiting} waiting, ${active} active, ${done} done, ${failed} failed; ${crew}`);
  for (const { input, error } of failures) print(`failed: ${failureMessage(input ?? "a job", error)}`);
  if (failed > failures.length) print(`and ${failed - failures.length} more: --json lists them all`);
}

export async function clear(flags: QueueFlags): Promise<void> {
  const { waiting, active, done, failed } = await withQueue(flags, ONCE, clearQueue);
  say(`${waiting} cancelled, ${done + failed} forgotten, ${active} still running`);
}

export async function work(
  flags: QueueFlags & { root: string; stallAfter: number; untilEmpty?: boolean },
): Promise<void> {
  const started = performance.now();
  const root = realRoot(flags.root);
  const tell = flags.quiet ? () => {} : say;
  const tally = emptyTally();
  const interrupt = new Interrupt();
  await withQueue(flags, { reconnects: true }, (connection) => {
    interrupt.listen();
    interrupt.signal.addEventListener("abort", () =>
      tell("finishing the jobs in hand; Ctrl-C again stops at once"),
    );
    tell(`taking jobs under ${root} from ${connection.server}`);
    return runWorker(connection, {
      root,
      threads: flags.threads,
      stallSeconds: flags.stallAfter,
      untilEmpty: flags.untilEmpty,
      signal: interrupt.signal,
      onResult: (result) => {
        tally[result.status]++;
        tellResult(result, flags);
      },
      onTrouble: say,
    });
  });
  tell(summary(tally, started));
  if (tally.failed > 0) process.exitCode = EXIT_FAILED;
  await interrupt.finish();
}

function realRoot(root: string): string {
  if (isFolder(root)) return realPath(root);
  throw new RestoreError("INVALID_OPTION", `--root ${root}: no such folder`);
}
