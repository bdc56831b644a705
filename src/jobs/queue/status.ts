import type { QueueConnection } from "./connection.js";

interface QueueCounts {
  /** Those that wait for another try are included. */
  waiting: number;
  active: number;
  done: number;
  failed: number;
}

interface QueueStatus extends QueueCounts {
  workers: number;
  /** The latest first. */
  failures: { input: string | null; error: string }[];
}

export async function countJobs({ queue }: QueueConnection): Promise<QueueCounts> {
  const counts = await queue.getJobCounts("waiting", "delayed", "active", "completed", "failed");
  const { waiting, delayed, active, completed, failed } = counts;
  return { waiting: waiting + delayed, active, done: completed, failed };
}

export async function queueStatus(connection: QueueConnection, maxFailures?: number): Promise<QueueStatus> {
  const { queue } = connection;
  const failed = await queue.getFailed(0, maxFailures === undefined ? -1 : maxFailures - 1);
  return {
    ...(await countJobs(connection)),
    workers: await queue.getWorkersCount(),
    failures: failed.map(({ data, failedReason }) => ({
      input: data?.input ?? null,
      error: failedReason ?? "",
    })),
  };
}

/** Cancels what waits, and forgets what is done or failed. Running jobs go on, and no file is touched. */
export async function clearQueue(connection: QueueConnection): Promise<QueueCounts> {
  const { queue } = connection;
  const counts = await countJobs(connection);
  await queue.drain(true);
  await queue.clean(0, 0, "completed");
  await queue.clean(0, 0, "failed");
  return counts;
}
