import type { JobOutcome, JobRequest } from "./queue/restore-queued.js";

interface JobThread {
  run(request: JobRequest): Promise<JobOutcome>;
  close(): Promise<void>;
}

/**
 * A thread for all of a worker's jobs, from decoding to writing. However long they compute, the main thread stays
 * free to renew their locks. If the thread dies, its jobs fail and another takes its place.
 */
export async function startJobThread(concurrency: number): Promise<JobThread> {
  const { Tinypool } = await import("tinypool");
  const pool = new Tinypool({
    // The path leads to dist from src, from dist and from the command's bundle alike.
    filename: new URL("../../dist/jobs/queue/restore-queued.js", import.meta.url).href,
    minThreads: 1,
    maxThreads: 1,
    concurrentTasksPerWorker: concurrency,
    // Waiting on atomics would stop the thread's timers between jobs, and its own pool would never close.
    useAtomics: false,
    execArgv: [],
  });
  return { run: (request) => pool.run(request), close: () => pool.destroy() };
}
