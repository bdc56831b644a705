import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { restore } from "../../src/index.js";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { decodeJob, encodeJob } from "../../src/jobs/queue/job.js";
import { jsonLines, runCommand } from "../support/command.js";
import { filesUnder, scratchFolder } from "../support/folders.js";
import { changesWhere, painted } from "../support/parts.js";
import { SOFT_PSF, softScene } from "../support/soft-pictures.js";

const { soft } = softScene({ size: 96 });
const mask = painted(soft, (x) => (x < 60 ? 255 : 0));
const png = async (image) => (await encodePicture("png", [image])).data;
const files = { "in/a.png": await png(soft), "in/mask.png": await png(mask) };
const imageIn = async (...path) => (await readPicture(join(...path))).pages[0];

test("the command, its saved field and the library give the same part", async () => {
  const cwd = scratchFolder(files);
  const flags = [
    "--region",
    "0,0,96,40",
    "--region",
    "0 60 96 36",
    "--mask",
    "in/mask.png",
    "--amount",
    "50%",
  ];
  const run = await runCommand(
    ["in/a.png", "-o", "a.png", "--psf", SOFT_PSF, ...flags, "--save-psf", "f.txt", "--json"],
    { cwd },
  );
  const regions = [
    { left: 0, top: 0, width: 96, height: 40 },
    { left: 0, top: 60, width: 96, height: 36 },
  ];
  expect(jsonLines(run.stdout)).toMatchObject([
    {
      status: "restored",
      regions: [{ top: 0 }, { top: 60 }],
      options: { regions, mask: "mask.png", amount: 0.5 },
    },
  ]);
  const image = await imageIn(cwd, "a.png");
  expect(changesWhere(soft, image, (x, y) => x >= 60 || (y >= 40 && y < 60))).toBe(0);
  expect(changesWhere(soft, image, () => true)).toBeGreaterThan(2000);

  await runCommand(["in/a.png", "-o", "b.png", "--psf", "f.txt", "--amount", "0.5"], { cwd });
  expect(await imageIn(cwd, "b.png")).toEqual(image);
  for (const given of [mask, files["in/mask.png"], join(cwd, "in/mask.png")]) {
    const result = await restore(soft, { psf: SOFT_PSF, regions, mask: given, amount: 0.5 });
    expect(changesWhere(image, result.image, () => true)).toBe(0);
  }
});

test("a mask is neither restored with its folder nor written over", async () => {
  const cwd = scratchFolder(files);
  const flags = ["--psf", SOFT_PSF, "--mask", "in/mask.png"];
  await runCommand(["in", "-o", "out/", ...flags], { cwd });
  expect(filesUnder(cwd, "out")).toEqual(["a.png"]);
  const run = await runCommand(["in/a.png", "-o", "in/mask.png", "--overwrite", ...flags], { cwd });
  expect(run).toMatchObject({ code: 2, stderr: expect.stringContaining("the mask in/mask.png") });
  expect(readFileSync(join(cwd, "in/mask.png")).equals(files["in/mask.png"])).toBe(true);
});

test("a queued job stores its mask under the root, and reads none outside it", () => {
  const root = scratchFolder(files);
  const options = {
    regions: [{ left: 1, top: 2, width: 3, height: 4 }],
    mask: join(root, "in/mask.png"),
    amount: 0.5,
  };
  const job = encodeJob({ input: join(root, "in/a.png"), output: join(root, "a.png") }, options, root);
  expect(job.options.mask).toBe("in/mask.png");
  expect(decodeJob(job, root).options).toEqual(options);
  expect(() => decodeJob({ ...job, options: { mask: "../mask.png" } }, root)).toThrow("outside --root");
});
