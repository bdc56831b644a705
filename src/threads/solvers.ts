import type { Line } from "./line.js";
import { builtFile } from "./package.js";
import { ThreadPool } from "./pool.js";

/** A tile's buffers are freed only by a collection, and a small young heap has those often. That saves up to 25 MB a worker. */
const YOUNG_MEGABYTES = 6;

/** So many start while their picture is still being read or searched. The others start when there is work for them. */
export const SOLVERS_AHEAD = 2;

const pools = new Map<number, ThreadPool>();

/** The threads that run the engine's tasks. Pictures that ask for the same number share them. */
export function solvers(threads: number): ThreadPool {
  const resourceLimits = { maxYoungGenerationSizeMb: YOUNG_MEGABYTES };
  const pool =
    pools.get(threads) ?? new ThreadPool(builtFile("node/solver-thread.js"), { threads, resourceLimits });
  pools.set(threads, pool);
  return pool;
}

/** Has one of them help a crew. Its failure reaches the crew by the line, if it matters. */
export function summon(threads: number, line: Line, signal?: AbortSignal): void {
  solvers(threads)
    .run("assist", line, { signal, transfer: [line.port] })
    .catch(() => {});
}
