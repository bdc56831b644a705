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

// The folder was written by that release, and is never made again. Later versions may add to the interface and
// restore to other pixels, so nothing here holds them to either.
const RELEASE = join(ROOT, "test/released/0.1.0");
const jsonOf = (name) => JSON.parse(readFileSync(join(RELEASE, name), "utf8"));

function withFixtures(folder) {
  cpSync(RELEASE, folder, { recursive: true });
  return folder;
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
  const pageOf = async (name) => (await readPicture(join(RELEASE, name))).pages[0];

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
    const { name, data, opts } = jsonOf("job.json");
    const cwd = withFixtures(scratchFolder());
    for (const [index, stamp] of data.stamp.split(" ").entries()) {
      // Half a millisecond keeps the time from rounding down.
      const seconds = (Number(stamp.split("@")[1]) + 0.5) / 1000;
      utimesSync(join(cwd, [data.input, data.options.psf][index]), seconds, seconds);
    }
    const redis = await startRedis();
    onTestFinished(() => void redis.stop());
    const queue = new Queue("restore", { connection: redis.connection });
    await queue.add(name, data, opts).finally(() => queue.close());

    const request = (folder) =>
      `soft.png -o ${folder}/soft.tif --save-psf ${folder}/psf.csv --trace ${folder}/trace.csv --psf psf.txt --noise 0.004 --quality fast --strength 1.5 --linear --crop 4,4,40,32 --method pg --iterations 5`;
    const run = async (line) =>
      jsonLines(
        (await runCommand([...line.split(" "), "--json"], { cwd, env: { RESTORE_REDIS_URL: redis.url } }))
          .stdout,
      );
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
