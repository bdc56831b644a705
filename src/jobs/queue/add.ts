import type { Job } from "bullmq";
import { RestoreError } from "../../checks/errors.js";
import { type FileJob, isFinished } from "../file-job.js";
import type { FileResult } from "../result.js";
import type { QueueConnection } from "./connection.js";
import { jobId, type QueuedJob } from "./job.js";

export interface Candidate {
  local: FileJob;
  queued: QueuedJob;
}

interface AddCounts {
  added: number;
  alreadyQueued: number;
  alreadyDone: number;
}

/** Shared storage hiccups, so a failed job is tried again after 2 and after 4 seconds. */
const RETRIES = { attempts: 3, backoff: { type: "exponential", delay: 2000 }, stackTraceLimit: 0 };
/** Jobs to a round trip: enough to hide the latency, few enough not to hold up the workers. */
const JOBS_PER_REQUEST = 500;

type Verdict = "add" | "replace" | "alreadyQueued" | "alreadyDone";

/** Queues what is not yet queued or done as asked. It adds nothing if any job clashes with an earlier one. */
export async function addJobs({ queue }: QueueConnection, candidates: Candidate[]): Promise<AddCounts> {
  const verdicts = new Map<Candidate, Verdict>();
  for (const chunk of chunksOf(candidates)) {
    await Promise.all(
      chunk.map(async (candidate) => {
        verdicts.set(candidate, await judge(candidate, await queue.getJob(jobId(candidate.queued))));
      }),
    );
  }
  const judged = (...wanted: Verdict[]) =>
    candidates.filter((one) => wanted.includes(verdicts.get(one) as Verdict));

  const due = judged("add", "replace");
  for (const chunk of chunksOf(due)) {
    const replaced = chunk.filter((candidate) => verdicts.get(candidate) === "replace");
    const removed = await Promise.all(replaced.map(({ queued }) => queue.remove(jobId(queued))));
    await queue.addBulk(
      chunk.map(({ queued }) => ({
        name: "restore",
        data: queued,
        opts: { ...RETRIES, jobId: jobId(queued) },
      })),
    );
    // A worker took it since it was judged.
    if (removed.includes(0)) throw busy(replaced[removed.indexOf(0)]);
  }
  return {
    added: due.length,
    alreadyQueued: judged("alreadyQueued").length,
    alreadyDone: judged("alreadyDone").length,
  };
}

async function judge(
  candidate: Candidate,
  earlier: Job<QueuedJob, FileResult> | undefined,
): Promise<Verdict> {
  if (!earlier) return "add";
  const { local, queued } = candidate;
  const state = await earlier.getState();
  // A sharp picture under --skip-sharp is done, though it has no output.
  const isLost = state === "completed" && earlier.returnvalue?.output !== null && !isFinished(local);
  if (state === "failed" || isLost) return "replace";
  if (earlier.data.input !== queued.input) {
    throw new RestoreError(
      "INVALID_OPTION",
      `${local.output}: the outputs of ${earlier.data.input}, added earlier, and ${local.input} would both be written there`,
    );
  }
  if (JSON.stringify(earlier.data) === JSON.stringify(queued)) {
    return state === "completed" ? "alreadyDone" : "alreadyQueued";
  }
  if (state === "active") throw busy(candidate);
  return "replace";
}

function busy({ local }: Candidate): RestoreError {
  return new RestoreError(
    "WRITE_FAILED",
    `${local.output}: a worker is making it from an earlier request; add it again when that is done`,
  );
}

function* chunksOf<Item>(items: Item[]): Generator<Item[]> {
  for (let at = 0; at < items.length; at += JOBS_PER_REQUEST) yield items.slice(at, at + JOBS_PER_REQUEST);
}
