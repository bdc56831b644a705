import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test, vi } from "vitest";
import { RestoreError } from "../../src/checks/errors.js";
import { ThreadPool } from "../../src/threads/pool.js";
import { Stopwatch } from "../../src/threads/stopwatch.js";
import { until } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";

const HANDLERS = `
  import { threadId } from "node:worker_threads";
  import { RestoreError } from "./src/checks/errors.ts";
  import { serve } from "./src/threads/serve.ts";
  serve({
    id: () => threadId,
    tell: (note, tell) => tell(note),
    exit: () => process.exit(3),
    trap: () => null.field,
    refuse() { throw new RestoreError("INVALID_PSF", "no"); },
    throwWhenIdle: () => (setTimeout(() => { throw new Error("late"); }), threadId),
    spin(counter, tell) { tell("begun"); for (;;) Atomics.add(counter, 0, 1); },
  });`;

function poolOf(threads, contents = HANDLERS) {
  const outfile = join(scratchFolder(), "thread.cjs");
  buildSync({ stdin: { contents, resolveDir: "." }, bundle: true, platform: "node", outfile });
  const pool = new ThreadPool(outfile, { threads });
  onTestFinished(() => pool.close());
  return pool;
}

test("threads start as they are needed, up to the limit", async () => {
  const pool = poolOf(3);
  expect(await pool.run("id")).toBe(await pool.run("id"));
  expect(new Set(await Promise.all(Array.from({ length: 9 }, () => pool.run("id")))).size).toBe(3);
});

test.each([
  ["exit", "exited with code 3"],
  ["trap", "null"],
])(
  "after %s its own task fails with a code, and the one that waited runs on a new thread",
  async (name, cause) => {
    const pool = poolOf(1);
    const [before, error, after] = await Promise.all([
      pool.run("id"),
      pool.run(name).catch((e) => e),
      pool.run("id"),
    ]);
    expect(error).toBeInstanceOf(RestoreError);
    expect(error).toMatchObject({ code: "WORKER_FAILED", message: expect.stringContaining(cause) });
    expect(after).toBeGreaterThan(before);
  },
);

test("a stopwatch counts its own task, and not the wait for another's", async () => {
  const pool = poolOf(1);
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const taking = (milliseconds) =>
    Stopwatch.time(async (watch) => {
      await pool.run("tell", milliseconds, { onNote: (note) => (now += note) });
      return watch.seconds();
    });
  expect(await Promise.all([5000, 1000, 2000].map(taking))).toEqual([5, 1, 2]);
});

test("a refusal keeps its class and code, and its thread", async () => {
  const pool = poolOf(1);
  const first = await pool.run("id");
  await expect(pool.run("refuse")).rejects.toStrictEqual(new RestoreError("INVALID_PSF", "no"));
  expect(await pool.run("id")).toBe(first);
});

test("an idle thread's error does not reach the process", async () => {
  const pool = poolOf(1);
  const doomed = await pool.run("throwWhenIdle");
  await until(async () => (await pool.run("id").catch(() => doomed)) !== doomed);
  expect(await pool.run("id")).toBeGreaterThan(doomed);
});

test("threads that cannot start fail each task, and none hangs", async () => {
  const pool = poolOf(1, 'throw new Error("no start")');
  const errors = await Promise.all([1, 2, 3].map(() => pool.run("id").catch(({ code }) => code)));
  expect(errors).toEqual(Array(3).fill("WORKER_FAILED"));
});

test("an abort drops a waiting task, stops a running one in mid-loop, and frees its place", async () => {
  const pool = poolOf(1);
  const [stop, counter] = [new AbortController(), new Int32Array(new SharedArrayBuffer(4))];
  const { signal } = stop;
  const tasks = [
    pool.run("spin", counter, { signal, onNote: () => stop.abort() }),
    pool.run("spin", counter, { signal }),
  ];
  for (const reason of await Promise.all(tasks.map((task) => task.catch((error) => error))))
    expect(reason).toBe(signal.reason);
  await pool.run("id");
  await until(async () => {
    const count = Atomics.load(counter, 0);
    return (await sleep(50, counter))[0] === count;
  });
});
