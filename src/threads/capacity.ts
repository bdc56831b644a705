import { readFileSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";
import { posix } from "node:path";

export interface Capacity {
  /** The default of the `threads` option, and the most library calls that run at a time. */
  threads: number;
  /** Pictures are taken in hand up to so many pixels in all. A larger one is taken alone. */
  pixels: number;
}

/** Half of the memory is for threads, and half for the pictures in hand. */
const BYTES_PER_THREAD = 128 * 2 ** 20;
/** A colour picture's file, samples and result, and the encoder's copy. */
const BYTES_PER_PIXEL = 16;
/** Lets one 12-megapixel photograph be decoded or encoded while another is solved. */
const MOST_PIXELS = 26_000_000;

export function capacityOf(cores: number, memoryBytes: number): Capacity {
  return {
    threads: Math.max(1, Math.min(Math.ceil(cores), Math.floor(memoryBytes / 2 / BYTES_PER_THREAD))),
    pixels: Math.min(MOST_PIXELS, memoryBytes / 2 / BYTES_PER_PIXEL),
  };
}

let measured: Capacity | undefined;

/** What this machine, or the container in it, has room for. */
export function capacity(): Capacity {
  measured ??= capacityOf(
    Math.min(availableParallelism(), cpuQuota()),
    Math.min(totalmem(), process.constrainedMemory() || Infinity),
  );
  return measured;
}

/** In cores: the narrowest quota of this process's control groups, which Node 20 does not read. */
export function cpuQuota(root = "/"): number {
  const read = (...path: string[]) => {
    try {
      return readFileSync(posix.join(root, ...path), "utf8");
    } catch {
      return "";
    }
  };
  const groups = read("proc/self/cgroup");
  const own = (/^\d+:(?:[^:]*,)?cpu(?:,[^:]*)?:(\/.*)/m.exec(groups) ?? /^0::(\/.*)/m.exec(groups))?.[1];
  let quota = Infinity;
  for (let group = own ?? "/"; ; group = posix.dirname(group)) {
    const version1 = (name: string) => read("sys/fs/cgroup/cpu", group, `cpu.cfs_${name}_us`);
    const limit = read("sys/fs/cgroup", group, "cpu.max") || `${version1("quota")} ${version1("period")}`;
    const [time, period] = limit.split(/\s+/).map(Number);
    if (time > 0 && period > 0) quota = Math.min(quota, time / period);
    if (group === "/") return quota;
  }
}
