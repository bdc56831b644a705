import { expect, test } from "vitest";
import { capacityOf, cpuQuota } from "../../src/threads/capacity.js";
import { scratchFolder } from "../support/folders.js";

const version1 = (folder, quota) => ({
  [`sys/fs/cgroup/${folder}/cpu.cfs_quota_us`]: `${quota}\n`,
  [`sys/fs/cgroup/${folder}/cpu.cfs_period_us`]: "100000\n",
});

test.each([
  ["no control groups", "", {}, Infinity],
  ["a container without a quota", "0::/", { "sys/fs/cgroup/cpu.max": "max 100000\n" }, Infinity],
  ["docker --cpus 1.5", "0::/", { "sys/fs/cgroup/cpu.max": "150000 100000\n" }, 1.5],
  [
    "a service in a narrower slice",
    "0::/a.slice/b.service",
    {
      "sys/fs/cgroup/a.slice/cpu.max": "200000 100000\n",
      "sys/fs/cgroup/a.slice/b.service/cpu.max": "400000 100000\n",
    },
    2,
  ],
  ["version 1 without a quota", "3:cpu,cpuacct:/", version1("cpu", -1), Infinity],
  [
    "version 1, mounted at its own group",
    "4:cpuset:/x\n3:cpu,cpuacct:/docker/1f",
    version1("cpu", 50000),
    0.5,
  ],
  ["version 1 on the host", "4:cpuset:/x\n3:cpu,cpuacct:/job\n0::/", version1("cpu/job", 300000), 3],
])("the quota of %s", (_, groups, files, cores) => {
  expect(cpuQuota(scratchFolder({ "proc/self/cgroup": `${groups}\n`, ...files }))).toBe(cores);
});

test.each([
  [64, 512, { threads: 2, pixels: 2 ** 24 }],
  [64, 128, { threads: 1, pixels: 2 ** 22 }],
  [0.5, 4096, { threads: 1, pixels: 26e6 }],
  [1.5, 4096, { threads: 2, pixels: 26e6 }],
])("%d cores and %d MiB", (cores, mebibytes, expected) => {
  expect(capacityOf(cores, mebibytes * 2 ** 20)).toEqual(expected);
});
