import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { WorkerPool } from "../../src/web/workers/pool.js";

/** Answers only when the test tells it to. */
class IdleWorker {
  static all = [];
  inputs = [];
  isEnded = false;

  constructor() {
    IdleWorker.all.push(this);
  }

  postMessage({ input }) {
    if (input) this.inputs.push(input);
  }

  terminate() {
    this.isEnded = true;
  }
}

const newPool = () => new WorkerPool({ script: new Blob(), assets: {} });

beforeEach(() => {
  IdleWorker.all = [];
  vi.useFakeTimers();
  vi.stubGlobal("Worker", IdleWorker);
});
afterEach(() => vi.useRealTimers().unstubAllGlobals());

test.each([
  ["keeps a worker whose stale task ends soon", true, [[["stale", "wanted"], false]]],
  [
    "replaces a worker whose stale task drags on",
    false,
    [
      [["stale"], true],
      [["wanted"], false],
    ],
  ],
])("the pool drops waiting tasks, and %s", async (_, endsSoon, workers) => {
  const [pool, controller] = [newPool(), new AbortController()];
  const stale = ["stale", "never started"].map((input) => pool.run("task", input, controller.signal));
  const wanted = pool.run("task", "wanted");
  controller.abort("enough");
  for (const task of stale) await expect(task).rejects.toBe("enough");
  if (endsSoon) IdleWorker.all[0].onmessage({ data: { output: "too late" } });
  vi.runAllTimers();
  IdleWorker.all.at(-1).onmessage({ data: { output: "fresh" } });
  expect(await wanted).toBe("fresh");
  expect(IdleWorker.all.map(({ inputs, isEnded }) => [inputs, isEnded])).toEqual(workers);
});

test("a worker that dies fails its own task alone", async () => {
  const pool = newPool();
  const [doomed, next] = ["doomed", "next"].map((input) => pool.run("task", input));
  IdleWorker.all[0].onerror({ message: "out of memory" });
  await expect(doomed).rejects.toThrow("out of memory");
  IdleWorker.all[1].onmessage({ data: { output: "fine" } });
  expect(await next).toBe("fine");
});

test("a task's notes are passed on until it is aborted, and do not free its worker", async () => {
  const [pool, controller, shares] = [newPool(), new AbortController(), []];
  const task = pool.run("task", "long", controller.signal, (share) => shares.push(share));
  void pool.run("task", "next");
  IdleWorker.all[0].onmessage({ data: { share: 0.25 } });
  controller.abort("enough");
  IdleWorker.all[0].onmessage({ data: { share: 0.5 } });
  await expect(task).rejects.toBe("enough");
  expect([shares, IdleWorker.all[0].inputs]).toEqual([[0.25], ["long"]]);
});
