import { setTimeout as sleep } from "node:timers/promises";
import { checkOptions } from "../../engine/pipeline/check-options.js";
import { NODE_HOST } from "../../threads/host.js";
import { builtFile } from "../../threads/package.js";
import { ThreadPool } from "../../threads/pool.js";
import { type FileResult, failedResult, failureMessage } from "../result.js";
import { type QueueConnection, redisCause } from "./connection.js";
import type { JobOutcome, JobRequest } from "./restore-queued.js";
import { hasWork } from "./status.js";

interface WorkerSettings {
  /** A real path. */
  root: string;
  threads?: number;
  /** How long a worker may be silent before its jobs go to another. */
  stallSeconds: number;
  untilEmpty?: boolean;
  /** Ends the worker once the jobs in hand are finished. */
  signal: AbortSignal;
  /** Called when a job is done, or has failed for the last time. */
  onResult: (result: FileResult) => void;
  onTrouble: (message: string) => void;
}

/** A picture that kills every worker that takes it (for want of memory, say) must not go round for ever. */
const MAX_STALLS = 3;
const POLL_MS = 500;

/** Takes jobs until the signal comes or, with `untilEmpty`, until none waits or runs on any machine. */
export async function runWorker(connection: QueueConnection, settings: WorkerSettings): Promise<void> {
  const { bullmq, client, queue, server } = connection;
  const { root, signal, onResult, onTrouble } = settings;
  const { threads } = (await checkOptions({ threads: settings.threads }, NODE_HOST)).settings;
  // Fewer than a local run keeps in hand: a job that waits here could be running on another machine.
  const concurrency = threads + 1;
  // However long the jobs compute on their thread, this one stays free to renew their locks.
  const thread = new ThreadPool(builtFile("node/queue-thread.js"), {
    threads: 1,
    tasksPerThread: concurrency,
  });
  const worker = new bullmq.Worker<unknown, FileResult>(
    queue.name,
    async ({ data, attemptsStarted }) => {
      const request: JobRequest = { data, isRetry: attemptsStarted > 1, root, threads };
      const outcome = await thread.run<JobOutcome>("runJob", request);
      if ("result" in outcome) return outcome.result;
      throw new (outcome.isFinal ? bullmq.UnrecoverableError : Error)(outcome.error);
    },
    {
      ...connection.options,
      autorun: false,
      concurrency,
      lockDuration: settings.stallSeconds * 1000,
      stalledInterval: settings.stallSeconds * 1000,
      maxStalledCount: MAX_STALLS,
    },
  );
  worker.on("completed", (_, result) => onResult(result));
  worker.on("failed", (job, error) => {
    if (!job?.finishedOn) return;
    const input = String(Object(job.data).input ?? `job ${job.id}`);
    onResult(failedResult(input, failureMessage(input, error)));
  });

  // While the server is away, every attempt to reach it brings the same error.
  const told = new Set<string>();
  worker.on("error", (error) => {
    const cause = redisCause(error);
    if (!told.has(cause)) onTrouble(`${server}: ${cause}; carrying on`);
    told.add(cause);
  });
  client.on("ready", () => told.clear());

  const isEmpty = async () => client.status === "ready" && !(await hasWork(connection));
  try {
    // A worker whose start-up failed never recovers, so that must end the command.
    await worker.waitUntilReady();
    worker.run().catch((error) => worker.emit("error", error));
    while (!signal.aborted && !(settings.untilEmpty && (await isEmpty()))) await sleep(POLL_MS);
  } finally {
    // With the server away, a gentle close would wait for it. BullMQ hands those jobs on as stalled.
    await worker.close(client.status !== "ready").finally(() => thread.close());
  }
}
