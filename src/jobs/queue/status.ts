import { isRefusedCommand, type QueueConnection } from "./connection.js";

interface QueueCounts {
  /** All that are yet to run: those with a priority, or that wait for another try or for other jobs, too. */
  waiting: number;
  active: number;
  done: number;
  failed: number;
}

interface QueueStatus extends QueueCounts {
  /** Null where the server will not list its clients. */
  workers: number | null;
  /** The latest first. */
  failures: { input: string | null; error: string }[];
}

async function countJobs({ queue }: QueueConnection): Promise<QueueCounts> {
  // With no state named, BullMQ counts each that its version has.
  const { active, completed, failed, ...others } = await queue.getJobCounts();
  return {
    waiting: Object.values(others).reduce((sum, count) => sum + count),
    active,
    done: completed,
    failed,
  };
}

/** A job that waits for others is no work yet. It moves on as they end, and never if one of them fails. */
export async function hasWork({ queue }: QueueConnection): Promise<boolean> {
  const { completed, failed, "waiting-children": held, ...due } = await queue.getJobCounts();
  return Object.values(due).some((count) => count > 0);
}

async function countWorkers({ client, queue }: QueueConnection): Promise<number | null> {
  try {
    // Where the command is missing, BullMQ would make up one worker.
    await client.client("LIST");
    return (await queue.getWorkers()).length;
  } catch (error) {
    if (isRefusedCommand(error)) return null;
    throw error;
  }
}

export async function queueStatus(connection: QueueConnection, maxFailures?: number): Promise<QueueStatus> {
  const { queue } = connection;
  const failed = await queue.getFailed(0, maxFailures === undefined ? -1 : maxFailures - 1);
  return {
    ...(await countJobs(connection)),
    workers: await countWorkers(connection),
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
  for (const { id } of await queue.getWaitingChildren()) if (id) await queue.remove(id);
  await queue.clean(0, 0, "completed");
  await queue.clean(0, 0, "failed");
  return counts;
}
