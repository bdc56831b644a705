import type { Tinypool } from "tinypool";
import type { Lease } from "../engine/pipeline/host.js";

interface Pool {
  workers: Promise<Tinypool>;
  users: number;
  closing?: NodeJS.Timeout;
}

/** Idle workers stay this long for the next picture, then give their memory back. They never hold the process open. */
const IDLE_MILLISECONDS = 5000;

/** A tile's buffers are freed only by a collection, and a small young heap has those often. That saves up to 25 MB a worker. */
const YOUNG_MEGABYTES = 6;

/** Pictures that ask for the same number of threads share their workers. */
const pools = new Map<number, Pool>();

export function leaseWorkers(threads: number): Lease {
  const pool = pools.get(threads) ?? { workers: startWorkers(threads), users: 0 };
  pools.set(threads, pool);
  pool.users++;
  clearTimeout(pool.closing);
  return {
    run: async (name, input) => (await pool.workers).run({ name, input }),
    release() {
      if (--pool.users > 0) return;
      pool.closing = setTimeout(async () => {
        pools.delete(threads);
        await (await pool.workers).destroy();
      }, IDLE_MILLISECONDS).unref();
    },
  };
}

async function startWorkers(threads: number): Promise<Tinypool> {
  const { Tinypool } = await import("tinypool");
  return new Tinypool({
    // The path leads to dist from both src and dist.
    filename: new URL("../../dist/library/worker.js", import.meta.url).href,
    minThreads: threads,
    maxThreads: threads,
    // The caller's flags, such as --input-type, may not suit a worker.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MEGABYTES },
  });
}
