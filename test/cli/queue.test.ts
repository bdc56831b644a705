import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join, resolve } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { FlowProducer, Queue } from "bullmq";
import { Redis } from "ioredis";
import { afterEach, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { jsonLines, runCommand, startCommand, until } from "../support/command.js";
import { contentsUnder, filesUnder, scratchFolder } from "../support/folders.js";
import { freePort, hasRedis, startRedis } from "../support/redis.js";
import { SOFT_FLAGS, SOFT_OPTIONS, SOFT_PSF, softFile, softFiles } from "../support/soft-pictures.js";

const FOLDER = ["in", "-o", "out", ...SOFT_FLAGS];

/** A folder with these files and the built package, whose modules are the project's but for the `absent`. */
function installedWithout(files, absent) {
  const cwd = scratchFolder(files);
  for (const name of ["dist", "package.json"]) cpSync(name, join(cwd, name), { recursive: true });
  mkdirSync(join(cwd, "node_modules"));
  for (const name of readdirSync("node_modules").filter((name) => !absent.includes(name)))
    symlinkSync(resolve("node_modules", name), join(cwd, "node_modules", name));
  return { cwd, main: "dist/cli/main.cjs", env: { NODE_PATH: undefined } };
}

describe.runIf(hasRedis)("on a real redis-server", () => {
  let redis = null;
  beforeEach(async () => {
    redis = await startRedis();
  });
  afterEach(() => redis.stop());

  const start = (cwd, ...args) => startCommand([...args, "--redis", redis.url], { cwd });
  const json = async (cwd, ...args) => jsonLines((await start(cwd, ...args, "--json").ended).stdout);
  const add = async (cwd, ...args) => (await json(cwd, "queue", "add", ...args))[0];
  const status = async (cwd) => (await json(cwd, "queue", "status"))[0];
  const drain = (cwd, ...args) =>
    json(cwd, "worker", "--root", ".", "--until-empty", "--threads", "1", ...args);

  /** BullMQ's own view of the queue, for the length of `use`. */
  async function inspect(use) {
    const queue = new Queue("restore", { connection: redis.connection });
    try {
      return await use(queue);
    } finally {
      await queue.close();
    }
  }

  test("two workers, one killed in mid-job, make every output just as a local run does", async () => {
    const cwd = scratchFolder({
      ...(await softFiles(8, 64)),
      "in/sub/Ü b.JPG": await softFile({ format: "jpeg" }),
    });
    const flags = ["-r", ...SOFT_FLAGS, "--iterations", "150", "--strength", "1.5"];
    const worker = ["worker", "--root", ".", "--threads", "2", "--stall-after", "3", "--until-empty"];
    expect(await add(cwd, "in", "-o", "out", ...flags)).toMatchObject({ added: 9 });

    const doomed = start(cwd, ...worker);
    await inspect(async (queue) => {
      await until(async () => (await queue.getActiveCount()) > 0);
      // Frozen, it keeps its jobs in hand while the other starts.
      doomed.child.kill("SIGSTOP");
      const survivor = start(cwd, ...worker);
      await until(() => survivor.output.stderr.includes("taking jobs"));
      // It must be gone before its jobs are handed on, or a temporary file of its own would be spared.
      doomed.child.kill("SIGKILL");
      await doomed.ended;
      expect((await survivor.ended).code).toBe(0);
      const handedOn = (await queue.getCompleted()).filter((job) => job.stalledCounter > 0);
      expect(handedOn.length).toBeGreaterThan(0);
    });

    expect(await status(cwd)).toEqual({
      waiting: 0,
      active: 0,
      done: 9,
      failed: 0,
      workers: 0,
      failures: [],
    });
    await runCommand(["in", "-o", "local", ...flags], { cwd });
    expect(filesUnder(cwd, "out")).toHaveLength(9);
    expect(contentsUnder(cwd, "out")).toEqual(contentsUnder(cwd, "local"));
  });

  test("adding again queues only what is new, changed or lost", async () => {
    const cwd = scratchFolder(await softFiles(4));
    symlinkSync("in", join(cwd, "alias"));
    expect(await add(cwd, ...FOLDER, "--strength", "9")).toMatchObject({ added: 4 });
    expect(await add(cwd, ...FOLDER)).toMatchObject({ added: 4 });
    expect(await add(cwd, "alias/", ...FOLDER.slice(1))).toMatchObject({ added: 0, alreadyQueued: 4 });
    expect(await drain(cwd)).toHaveLength(4);

    rmSync(join(cwd, "out/0.png"));
    writeFileSync(join(cwd, "in/1.png"), await softFile({ size: 20 }));
    expect(await add(cwd, ...FOLDER)).toMatchObject({ added: 2, alreadyDone: 2 });
    expect(await add(cwd, ...FOLDER, "--skip-existing")).toMatchObject({ alreadyQueued: 1, skipped: 3 });
    expect((await start(cwd, "queue", "clear").ended).stderr).toBe(
      "2 cancelled, 2 forgotten, 0 still running\n",
    );
    expect(await status(cwd)).toMatchObject({ waiting: 0, done: 0 });
  });

  test("a worker replaces another's file only if the job says so, and does not try again", async () => {
    const cwd = scratchFolder({ ...(await softFiles(2)), "out/0.png": "mine", ".profile": "mine" });
    await add(cwd, "in/0.png", ...FOLDER.slice(1));
    await add(cwd, "in/1.png", ...FOLDER.slice(1), "--trace", ".profile");
    const before = contentsUnder(cwd);
    expect(await drain(cwd)).toMatchObject(Array(2).fill({ error: expect.stringContaining("--overwrite") }));
    expect(await inspect((queue) => queue.getFailed())).toMatchObject(Array(2).fill({ attemptsMade: 1 }));
    expect(contentsUnder(cwd)).toEqual(before);
    await add(cwd, ...FOLDER, "--overwrite");
    expect(await drain(cwd)).toMatchObject(
      Array(2).fill({ status: "restored", blurSize: expect.any(Number) }),
    );
  });

  test("a sharp picture that is not written counts as done", async () => {
    const cwd = scratchFolder({ ...(await softFiles(1)), "point.txt": "1" });
    const request = ["in", "--psf", "point.txt", "--skip-sharp"];
    await add(cwd, ...request);
    expect(await drain(cwd)).toMatchObject([{ status: "unchanged", output: null }]);
    expect(await add(cwd, ...request)).toMatchObject({ added: 0, alreadyDone: 1 });
  });

  test("a worker does not start without its root", async () => {
    expect(await start(scratchFolder(), "worker").ended).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("--root"),
    });
  });

  test("a later input that would share an earlier one's output is refused, and nothing is added", async () => {
    const cwd = scratchFolder({ "a/1.png": "x", "b/0.png": "x", "b/1.png": "x" });
    await add(cwd, "a", "-o", "out");
    const { code, stderr } = await start(cwd, "queue", "add", "b", "-o", "out").ended;
    expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining("would both be written") });
    expect(await status(cwd)).toMatchObject({ waiting: 1 });
  });

  test("with --root, a worker may mount the storage elsewhere", async () => {
    const cwd = scratchFolder({ "here/a.png": await softFile(), "here/k.txt": "1 2 1" });
    await add(cwd, "here/a.png", "--psf", "here/k.txt", "--trace", "here/t.csv", "--root", "here");
    renameSync(join(cwd, "here"), join(cwd, "there"));
    expect(await drain(cwd, "--root", "there")).toMatchObject([{ status: "restored" }]);
    expect(filesUnder(cwd, "there")).toEqual(["a.png", "a.restored.png", "k.txt", "t.csv"]);
  });

  test("bad jobs fail by name, only those that might mend are retried, and the worker goes on", async () => {
    const cwd = scratchFolder({
      "root/good.png": await softFile(),
      "root/cut.png": "no",
      "far/a.png": await softFile(),
    });
    await add(cwd, "root/cut.png", "far/a.png");
    await inspect(async (queue) => {
      const job = { version: 1, input: "good.png", output: "x.png", options: { strength: "high" } };
      for (const data of [job, "words"]) await queue.add("restore", data, { attempts: 3 });
      await add(cwd, "root/good.png", "--psf", SOFT_PSF);
      const { child, ended } = start(cwd, "worker", "--root", "root", "--until-empty", "--json");
      // Each retry is brought forward, once its wait has been noted.
      const waits = [];
      await until(async () => {
        for (const delayed of await queue.getDelayed()) {
          waits.push(delayed.delay);
          await delayed.promote();
        }
        return child.exitCode !== null;
      });
      expect(waits).toEqual([2000, 4000]);
      const { code, stdout } = await ended;
      expect(code).toBe(1);
      expect(
        jsonLines(stdout)
          .map(({ status }) => status)
          .sort(),
      ).toEqual([...Array(4).fill("failed"), "restored"]);
      expect((await queue.getFailed()).map(({ attemptsMade }) => attemptsMade).sort()).toEqual([1, 1, 1, 3]);
    });
    const { stdout } = await start(cwd, "queue", "status").ended;
    expect(stdout).toMatch(/^0 waiting, 0 active, 1 done, 4 failed; 0 workers\n/);
    for (const cause of ["cut.png: ", "outside --root", "strength must be", "not an object"])
      expect(stdout).toContain(cause);
    expect(filesUnder(cwd)).toEqual(["far/a.png", "root/cut.png", "root/good.png", "root/good.restored.png"]);
    expect(await add(cwd, "root/cut.png")).toMatchObject({ added: 1 });
  });

  test("a worker outlives a restart of the server, and Ctrl-C ends it", async () => {
    const cwd = scratchFolder(await softFiles(1));
    const { child, output, ended } = start(cwd, "worker", "--root", ".");
    await inspect((queue) => until(async () => (await queue.getWorkersCount()) === 1));
    await redis.stop();
    await until(() => output.stderr.includes("carrying on"));
    redis = await startRedis(redis.port);
    await add(cwd, ...FOLDER);
    await until(() => output.stderr.includes("→"));
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ signal: "SIGINT", stderr: expect.stringContaining("1 restored in") });
    expect(output.stderr).not.toContain("s3cret");
  });

  const queued = (index, options = {}) => ({
    version: 1,
    input: `in/${index}.png`,
    output: `out/${index}.png`,
    options: { ...SOFT_OPTIONS, ...options },
  });

  test("jobs with a priority, and those that wait for others, are counted, done and cancelled", async () => {
    const cwd = scratchFolder(await softFiles(14, 24));
    const addWithPriority = (queue, count) =>
      queue.addBulk(
        Array.from({ length: count }, (_, index) => ({
          name: "restore",
          data: queued(index),
          opts: { priority: 5 },
        })),
      );
    await inspect((queue) => addWithPriority(queue, 12));
    const flows = new FlowProducer({ connection: redis.connection });
    const step = (index) => ({ name: "restore", queueName: "restore", data: queued(index) });
    await flows.add({ ...step(13), children: [step(12)] });
    // This one waits for ever, since the job before it fails.
    await flows.add({ ...step(0), children: [{ ...step(1), data: "words" }] }).finally(() => flows.close());
    expect(await status(cwd)).toMatchObject({ waiting: 16 });
    expect((await drain(cwd)).filter((result) => result.status === "restored")).toHaveLength(14);

    await inspect((queue) => addWithPriority(queue, 3));
    expect((await start(cwd, "queue", "clear").ended).stderr).toMatch(/^4 cancelled/);
    expect(await inspect((queue) => queue.count())).toBe(0);
  });

  test("a worker on one thread keeps its lock through a job that computes for several times as long", async () => {
    const cwd = scratchFolder(await softFiles(1, 192));
    const attempt = async (iterations) => {
      const job = await inspect((queue) => queue.add("restore", queued(0, { iterations, method: "pg" })));
      const { code, stdout, stderr } = await start(
        cwd,
        "worker",
        "--root",
        ".",
        "--until-empty",
        "--threads",
        "1",
        "--stall-after",
        "1",
        "--json",
      ).ended;
      expect({ code, stderr }).toEqual({ code: 0, stderr: expect.not.stringContaining("lock") });
      expect(await inspect((queue) => queue.getJob(job.id))).toMatchObject({
        attemptsStarted: 1,
        stalledCounter: 0,
      });
      return jsonLines(stdout)[0].seconds;
    };
    // The job is lengthened until it is long on this machine.
    const wantedSeconds = 3;
    let iterations = 2200;
    for (
      let seconds = await attempt(iterations);
      seconds < wantedSeconds;
      seconds = await attempt(iterations)
    )
      iterations = Math.ceil((1.4 * wantedSeconds * iterations) / seconds);
  });

  test("a user who may run neither CLIENT LIST nor INFO gets the counts, and can work", async () => {
    const admin = new Redis(redis.connection);
    await admin
      .acl("SETUSER", "guest", "on", ">word", "~*", "&*", "+@all", "-@dangerous")
      .finally(() => admin.disconnect());
    const cwd = scratchFolder(await softFiles(1));
    const run = (...args) =>
      runCommand([...args, "--redis", `redis://guest:word@127.0.0.1:${redis.port}`], { cwd });
    await run("queue", "add", ...FOLDER);
    expect(await run("queue", "status")).toMatchObject({
      code: 0,
      stdout: "1 waiting, 0 active, 0 done, 0 failed; the server does not list its workers\n",
      stderr: "",
    });
    expect(await run("worker", "--root", ".", "--until-empty", "--threads", "1", "--quiet")).toMatchObject({
      code: 0,
      stderr: "",
    });
    expect(jsonLines((await run("queue", "status", "--json")).stdout)).toMatchObject([
      { done: 1, workers: null },
    ]);
  });

  test("a refused login or database is named", async () => {
    const refusals = {
      [redis.url.replace("s3cret", "wr0ng")]: "it refused the user name or the password",
      [`redis://127.0.0.1:${redis.port}`]: "it asks for a password",
      [`${redis.url}/99`]: "ERR DB index is out of range",
    };
    for (const [url, cause] of Object.entries(refusals)) {
      expect(await runCommand(["queue", "status"], { env: { RESTORE_REDIS_URL: url } })).toMatchObject({
        code: 1,
        stderr: `error: Redis at 127.0.0.1:${redis.port} cannot be used: ${cause}\n`,
      });
    }
  });
});

describe("without a server", () => {
  test.each([["queue add in"], ["queue status"], ["worker --root ."]])(
    "%s says so, without the password",
    async (command) => {
      const port = await freePort();
      const args = [...command.split(" "), "--redis", `redis://me:s3cret@127.0.0.1:${port}`];
      expect(await runCommand(args, { cwd: scratchFolder({ "in/a.png": "x" }) })).toMatchObject({
        code: 1,
        stderr: `error: Redis at 127.0.0.1:${port} cannot be used: nothing is listening there\n`,
      });
    },
  );

  test.each([
    ["localhost", ["localhost"]],
    ["127.0.0.1", []],
  ])("rediss://%s names the server as %j", async (host, expected) => {
    const names = [];
    const SNICallback = (name, answer) => {
      names.push(name);
      answer(new Error("no certificate"));
    };
    const server = createTlsServer({ SNICallback }).listen(0, host);
    onTestFinished(() => void server.close());
    await once(server, "listening");
    const { code, stderr } = await runCommand([
      "queue",
      "status",
      "--redis",
      `rediss://${host}:${server.address().port}`,
    ]);
    expect([code, stderr, names]).toEqual([1, expect.stringMatching(/^error: Redis at .*\n$/), expected]);
  });

  test("a port that never answers is given up", async () => {
    const silent = createServer((socket) => socket.on("error", () => {}).resume()).listen(0, "127.0.0.1");
    onTestFinished(() => void silent.close());
    await once(silent, "listening");
    const { code, stderr } = await runCommand([
      "worker",
      "--root",
      ".",
      "--redis",
      `redis://127.0.0.1:${silent.address().port}`,
    ]);
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("it does not answer") });
  });

  test.each([
    "redis://:s3cret/x@HOST",
    "redis://:s3cret%@HOST",
    "http://:s3cret@HOST",
    "redis://HOST?password=s3cret",
  ])("the malformed %s is not repeated", async (url) => {
    const args = ["queue", "status", "--redis", url.replace("HOST", `127.0.0.1:${await freePort()}`)];
    const { code, stderr } = await runCommand(args);
    expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining("--redis must be") });
    expect(stderr).not.toContain("s3cret");
  });

  test("without BullMQ, pictures are restored and the queue says what to install", async () => {
    const options = installedWithout(await softFiles(2), ["bullmq", "ioredis"]);
    expect((await runCommand(FOLDER, options)).code).toBe(0);
    expect(
      await runCommand(
        ["worker", "--root", ".", "--redis", `redis://127.0.0.1:${await freePort()}`],
        options,
      ),
    ).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error: .*npm install bullmq.*\n$/),
    });
  });
});
