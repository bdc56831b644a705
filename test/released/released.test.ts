import { cpSync, readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { Queue } from "bullmq";
import { describe, expect, onTestFinished, test } from "vitest";
import { psnr } from "../../src/compare/metrics.js";
import { restore } from "../../src/index.js";
import { readPicture } from "../../src/io/index.js";
import { jsonLines, runCommand } from "../support/command.js";
import { contentsUnder, filesUnder, scratchFolder } from "../support/folders.js";
import { ROOT, runVitest, userProject } from "../support/project.js";
import { hasRedis, startRedis } from "../support/redis.js";

// Each folder was written by that release, and is never made again. Later versions may add to the interface and
// restore to other pixels, so nothing here holds them to either.
const RELEASE = join(ROOT, "test/released/0.1.0");
const SECOND_RELEASE = join(ROOT, "test/released/0.2.0");
const jsonOf = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
const pageOf = async (name, release = RELEASE) => (await readPicture(join(release, name))).pages[0];

function withFixtures(folder, release = RELEASE) {
  cpSync(release, folder, { recursive: true });
  return folder;
}

/** Puts the stored jobs on a server, and their files in a folder. `run` gives a command's lines of JSON. */
async function withQueued(release, jobs) {
  const cwd = withFixtures(scratchFolder(), release);
  for (const { data } of jobs) {
    for (const [index, stamp] of data.stamp.split(" ").entries()) {
      // Half a millisecond keeps the time from rounding down.
      const seconds = (Number(stamp.split("@")[1]) + 0.5) / 1000;
      utimesSync(join(cwd, [data.input, data.options.psf][index]), seconds, seconds);
    }
  }
  const redis = await startRedis();
  onTestFinished(() => void redis.stop());
  const queue = new Queue("restore", { connection: redis.connection });
  await queue.addBulk(jobs).finally(() => queue.close());
  const env = { RESTORE_REDIS_URL: redis.url };
  const run = async (line) =>
    jsonLines((await runCommand([...line.split(" "), "--json"], { cwd, env })).stdout);
  return { cwd, run };
}

describe("what 0.1.0 stored still opens whole", () => {
  /** The lopsided PSF that was saved, before it was divided by its sum. */
  const SAVED = [
    [0, 0, 4, 0, 0, 0, 0],
    [0, 0, 1, 0, 0, 0, 0],
    [0, 1, 2, 6, 1, 1, 0],
    [0, 0, 0, 0, 1, 3, 0],
    [0, 0, 0, 0, 0, 0, 1],
  ];
  const SUM = SAVED.flat().reduce((sum, value) => sum + value);

  test.each([
    ["psf.txt", 15],
    ["psf.csv", 15],
    ["psf.tif", 7],
    ["psf.png", 4],
  ])("%s gives its PSF to %i digits, and undoes that blur", async (name, digits) => {
    const [sharp, soft] = [await pageOf("sharp.png"), await pageOf("soft.png")];
    const { blur, image } = await restore(soft, { psf: join(RELEASE, name), threads: 1 });
    const data = SAVED.flat().map((value) => expect.closeTo(value / SUM, digits));
    expect({ ...blur.psf, data: [...blur.psf.data] }).toMatchObject({ width: 7, height: 5, data });
    expect(psnr(sharp, image)).toBeGreaterThan(psnr(sharp, soft) + 3);
  });

  test.runIf(hasRedis)("a queued job is known to `queue add`, and is done as its flags ask", async () => {
    const { cwd, run } = await withQueued(RELEASE, [jsonOf(RELEASE, "job.json")]);
    const request = (folder) =>
      `soft.png -o ${folder}/soft.tif --save-psf ${folder}/psf.csv --trace ${folder}/trace.csv --psf psf.txt --noise 0.004 --quality fast --strength 1.5 --linear --crop 4,4,40,32 --method pg --iterations 5`;
    expect(await run(`queue add ${request("out")} --root .`)).toMatchObject([{ added: 0, alreadyQueued: 1 }]);
    expect(await run("worker --root . --until-empty --threads 1")).toMatchObject([
      { status: "restored", iterations: 5 },
    ]);
    await run(request("local"));
    expect(filesUnder(cwd, "out")).toEqual(["psf.csv", "soft.tif", "trace.csv"]);
    expect(contentsUnder(cwd, "out")).toEqual(contentsUnder(cwd, "local"));
  });

  test("snapshots are found by their names, and match sample for sample", async () => {
    const folder = withFixtures(userProject());
    const { code, output } = await runVitest(folder, [], { CI: "true" });
    expect([code, output]).toEqual([0, expect.stringMatching(/Tests +2 passed/)]);
    expect(contentsUnder(folder, "__image_snapshots__")).toEqual(
      contentsUnder(RELEASE, "__image_snapshots__"),
    );
  });
});

describe("what 0.2.0 stored still opens whole", () => {
  test("a field gives each of its PSFs and their shares, and undoes that blur", async () => {
    const psf = join(SECOND_RELEASE, "field.txt");
    const numbersIn = (text) => text.trim().split(/\s+/).map(Number);
    const saved = readFileSync(psf, "utf8")
      .split("psf\n")
      .slice(1)
      .map((part) => part.split("shares").map(numbersIn));
    const [sharp, soft] = [await pageOf("sharp.png"), await pageOf("soft.png", SECOND_RELEASE)];
    const { blur, image } = await restore(soft, { psf, threads: 1 });
    const near = (numbers) => numbers.map((number) => expect.closeTo(number, 6));
    expect(blur.field.psfs.map(({ data }, at) => [[...data], [...blur.field.shares[at]]])).toEqual(
      saved.map((pair) => pair.map(near)),
    );
    expect(psnr(sharp, image)).toBeGreaterThan(psnr(sharp, soft) + 3);
  });

  test.runIf(hasRedis)(
    "jobs with its newer options are known to `queue add`, and are done as they ask",
    async () => {
      const { cwd, run } = await withQueued(SECOND_RELEASE, jsonOf(SECOND_RELEASE, "jobs.json"));
      const request = (folder) =>
        `soft.png other.png -o ${folder} --format tif --psf gaussian --same-blur --prior classic --voxel 100,250 --depth float`;
      expect(await run(`queue add ${request("out")} --root .`)).toMatchObject([
        { added: 0, alreadyQueued: 2 },
      ]);
      expect(await run("worker --root . --until-empty --threads 1")).toMatchObject(
        Array(2).fill({ written: true }),
      );
      await run(request("local"));
      expect((await readPicture(join(cwd, "out/other.tif"))).pages[0].data).toBeInstanceOf(Float32Array);
      expect(contentsUnder(cwd, "out")).toEqual(contentsUnder(cwd, "local"));
    },
  );
});
