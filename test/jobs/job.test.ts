import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { decodeJob, encodeJob, jobId } from "../../src/jobs/queue/job.js";
import { scratchFolder } from "../support/folders.js";

function storage() {
  const top = scratchFolder({ "root/in/a.png": "x", "root/k.txt": "1", "root-other/b.png": "x" });
  const links = {
    "root/away": "../root-other",
    "root/b.png": "../root-other/b.png",
    "root/near": "in",
    "root-other/back.png": "../root/k.txt",
  };
  for (const [link, target] of Object.entries(links)) symlinkSync(target, join(top, link));
  return join(top, "root");
}

const stored = { version: 1, input: "in/a.png", output: "out/a.png", options: { psf: "k.txt", strength: 2 } };

test("version 1 is written and read as documented, wherever the root is mounted", () => {
  const [here, there] = [storage(), storage()];
  const job = { input: join(here, "near/a.png"), output: join(here, "out/a.png") };
  const json = JSON.stringify(encodeJob(job, { psf: join(here, "k.txt"), strength: 2 }, here));
  expect(JSON.parse(json)).toEqual({ ...stored, stamp: expect.any(String) });
  expect(decodeJob(stored, there)).toEqual({
    job: { input: join(there, "in/a.png"), output: join(there, "out/a.png") },
    options: { psf: join(there, "k.txt"), strength: 2 },
  });
});

test.each(["stars", "widefield:1.4,460/520,1.515"])("%s is stored as it is, and is no path", (psf) => {
  const root = storage();
  const options = { psf, voxel: { xy: 65, z: 200 }, depth: "float" };
  const job = encodeJob({ input: join(root, "in/a.png"), output: join(root, "a.tif") }, options, root);
  expect(decodeJob(job, root).options).toEqual(options);
});

test.each(["disk", "stars"])("a PSF file in the root that is named %s stays a file", (name) => {
  const root = storage();
  const options = { psf: join(root, name) };
  const job = encodeJob({ input: join(root, "in/a.png"), output: join(root, "a.png") }, options, root);
  expect(decodeJob(job, root).options).toEqual(options);
});

test("a job of 0.2.0 that names the file stars still reads it", () => {
  const root = storage();
  writeFileSync(join(root, "stars"), "1");
  expect(decodeJob({ ...stored, options: { psf: "stars" } }, root).options.psf).toBe(join(root, "stars"));
});

test("the PSF of every channel must lie under the root", () => {
  const root = storage();
  const job = { ...stored, options: { psf: "k{channel}.txt" } };
  writeFileSync(join(root, "k1.txt"), "1");
  expect(decodeJob(job, root).options.psf).toBe(join(root, "k{channel}.txt"));
  symlinkSync("../root-other/b.png", join(root, "k2.txt"));
  expect(() => decodeJob(job, root)).toThrow("outside --root");
});

test("an output has one id under any of its names, and a changed PSF file changes the stamp", () => {
  const root = storage();
  const encode = (output) =>
    encodeJob({ input: join(root, "in/a.png"), output: join(root, output) }, { psf: join(root, "k.txt") });
  const first = encode("in/x.png");
  expect(jobId(encode("near/x.png"))).toBe(jobId(first));
  expect(jobId(encode("in/y.png"))).not.toBe(jobId(first));
  writeFileSync(join(root, "k.txt"), "1 1");
  expect(encode("in/x.png").stamp).not.toBe(first.stamp);
});

test.each([
  [{ input: "../root-other/b.png" }, "outside --root"],
  [{ input: "b.png" }, "outside --root"],
  [{ input: "away/b.png" }, "outside --root"],
  [{ output: "away/new/a.png" }, "outside --root"],
  [{ output: "away/back.png" }, "outside --root"],
  [{ traceOutput: "../t.csv" }, "outside --root"],
  [{ psfOutput: "away/k.txt" }, "outside --root"],
  [{ options: { psf: "b.png" } }, "outside --root"],
  [{ output: "near/a.png" }, "would overwrite the input"],
  [{ traceOutput: "k.txt" }, "would overwrite the PSF"],
  [{ output: "out/a.sh" }, "must end in"],
  [{ version: 2 }, "its version is 2"],
  [{ input: 7 }, "7 is not a path"],
  [{ output: undefined }, "is not a path"],
  [{ traceOutput: null }, "null is not a path"],
  [{ input: "a\0.png" }, "is not a path"],
  [{ extra: 1 }, '"extra" is not known'],
  [{ options: { threads: 99 } }, '"threads" is not known'],
  [{ options: { psf: [1] } }, "psf is not text"],
  [{ options: [] }, "options are not an object"],
])("a job with %j is refused", (change, message) => {
  expect(() => decodeJob({ ...stored, ...change }, storage())).toThrow(message);
});
