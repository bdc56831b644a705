import { provideAssets } from "../../engine/assets.js";
import { BARE_HOST, type Host, type Lease } from "../../engine/pipeline/host.js";
import type { TASKS } from "../../engine/pipeline/tasks.js";
import { usualThreads } from "../device.js";
import type { WorkerKit } from "./messages.js";
import { WorkerPool } from "./pool.js";

/** Idle workers stay warm this long for the next change of mind, then give their memory back. */
const IDLE_MILLISECONDS = 60_000;

/** Hands a browser's workers to the engine. */
export function provideBrowserHost(kit: WorkerKit): Host {
  const pool = new WorkerPool<typeof TASKS>(kit);
  let leases = 0;
  let closing: ReturnType<typeof setTimeout> | undefined;
  provideAssets((name) => kit.assets[name]);
  return {
    ...BARE_HOST,
    cores: usualThreads,
    mustStayResponsive: true,
    // Waiting for a worker gives the page its turn, and a timer would crawl in a background tab.
    nextTurn: async () => {},
    leaseWorkers(threads, signal): Lease {
      pool.resize(threads);
      leases++;
      clearTimeout(closing);
      return {
        run: (name, input, onShare) => pool.run(name, input, signal, onShare),
        release() {
          if (--leases === 0) closing = setTimeout(() => pool.resize(0), IDLE_MILLISECONDS);
        },
      };
    },
  };
}
