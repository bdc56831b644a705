import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isTemporaryName } from "../../src/io/atomic.js";
import { readPicture } from "../../src/io/index.js";
import { jsonLines, runCommand, startCommand, until } from "../support/command.js";
import { contentsUnder, filesUnder, scratchFolder } from "../support/folders.js";
import { SOFT_FLAGS, SOFT_PSF, softFile, softFiles } from "../support/soft-pictures.js";

const FOLDER_RUN = ["in", "-o", "out", ...SOFT_FLAGS];
const statusByInput = (stdout) =>
  Object.fromEntries(jsonLines(stdout).map(({ input, status }) => [input, status]));

test("a bad file is reported, the rest go on, and each equals a run of its own", async () => {
  const cwd = scratchFolder({
    ...(await softFiles(2)),
    "in/深い/My Scan.JPG": await softFile({ format: "jpeg" }),
    "in/broken.png": "no",
    "in/notes.txt": "no picture",
  });
  const { code, stdout, stderr } = await runCommand(
    ["in", "-o", "out", "--psf", SOFT_PSF, "-r", "--json", "--threads", "2"],
    {
      cwd,
    },
  );
  expect(code).toBe(1);
  expect(statusByInput(stdout)).toEqual({
    "in/0.png": "restored",
    "in/1.png": "restored",
    "in/深い/My Scan.JPG": "restored",
    "in/broken.png": "failed",
  });
  expect(stderr).toMatch(/^error: in\/broken.png: /m);
  expect(stderr).toMatch(/\n3 restored, 1 failed in .*; 1 other file passed over\n$/);
  expect(filesUnder(cwd, "out")).toEqual(["0.png", "1.png", "深い/My Scan.JPG"]);
  await runCommand(["in/1.png", "-o", "alone/", "--psf", SOFT_PSF, "--threads", "1"], { cwd });
  expect(contentsUnder(cwd, "alone")).toEqual({ "1.png": contentsUnder(cwd, "out")["1.png"] });
});

test("a second run takes none of the first one's files for input", async () => {
  const cwd = scratchFolder(await softFiles(2));
  const args = "in -r -o in/sharp --format tif --report in/report --trace in/{name}.csv --json".split(" ");
  const run = async () => statusByInput((await runCommand([...args, ...SOFT_FLAGS], { cwd })).stdout);
  await run();
  const files = filesUnder(cwd);
  expect(files).toEqual(expect.arrayContaining(["in/sharp/0.tif", "in/1.png.csv", "in/report/index.html"]));
  expect(await run()).toEqual({ "in/0.png": "restored", "in/1.png": "restored" });
  expect(filesUnder(cwd)).toEqual(files);
});

test("the report lists restored, failed and skipped files", async () => {
  const cwd = scratchFolder({ ...(await softFiles(2)), "in/bad.png": "no", "out/1.png": "finished" });
  await runCommand([...FOLDER_RUN, "--skip-existing", "--report", "report", "--crop", "0,0,30,20"], { cwd });
  const page = readFileSync(join(cwd, "report/index.html"), "utf8");
  const entries = { "in/0.png": "restored", "in/1.png": "skipped", "in/bad.png": "failed" };
  for (const [name, status] of Object.entries(entries))
    expect(page).toContain(`"name":"${name}","status":"${status}"`);
  expect(page).toMatch(/"before":\{[^}]*"width":30,"height":20/);
});

test.each(["SIGINT", "SIGTERM", "SIGKILL"])(
  "after %s only whole pictures stand, and the run resumes",
  async (signal) => {
    const picture = await softFile({ size: 128 });
    const names = Array.from({ length: 30 }, (_, index) => `${index}.png`);
    const cwd = scratchFolder(Object.fromEntries(names.map((name) => [`in/${name}`, picture])));
    const { child, output, ended } = startCommand([...FOLDER_RUN, "--threads", "1", "--iterations", "100"], {
      cwd,
    });
    await until(() => output.stderr.includes("→"));
    child.kill(signal);
    const stopped = await ended;
    expect(stopped.signal).toBe(signal);
    if (signal !== "SIGKILL") {
      expect(stopped.stderr).toMatch(/\d+ not reached.*\n.*--skip-existing/);
      expect(filesUnder(cwd, "out").filter(isTemporaryName)).toEqual([]);
    }
    const finished = filesUnder(cwd, "out").filter((name) => !isTemporaryName(name));
    expect(finished.length).toBeLessThan(names.length);
    for (const name of finished)
      expect((await readPicture(join(cwd, "out", name))).pages[0].height).toBe(128);

    // A kill seldom lands within a write, so leave what it would have left.
    const host = hostname()
      .toLowerCase()
      .replace(/[^a-z0-9]/g, "");
    writeFileSync(join(cwd, "out", `.restore-${host}-${child.pid}-a1.tmp`), "half");
    const writtenAt = () => finished.map((name) => statSync(join(cwd, "out", name)).mtimeMs);
    const before = writtenAt();
    const resumed = await runCommand([...FOLDER_RUN, "--skip-existing", "--quality", "fast"], { cwd });
    expect(resumed).toMatchObject({ code: 0, stderr: expect.stringContaining(`${finished.length} skipped`) });
    expect(filesUnder(cwd, "out")).toEqual(names.toSorted());
    expect(writtenAt()).toEqual(before);
  },
);

test("a write that fails half way keeps the earlier output, and stops no other file", async () => {
  const cwd = scratchFolder({
    "in/large.png": await softFile({ size: 200 }),
    "in/small.png": await softFile({ size: 16 }),
    "out/large.png": "earlier",
  });
  const wrapper = ["sh", "-c", 'ulimit -f 4; exec "$@"', "sh"];
  const { code, stderr } = await runCommand([...FOLDER_RUN, "--overwrite"], { cwd, wrapper });
  expect(code).toBe(1);
  expect(stderr).toContain("out/large.png: cannot be written: the file is too large");
  expect(filesUnder(cwd, "out")).toEqual(["large.png", "small.png"]);
  expect(readFileSync(join(cwd, "out/large.png"), "utf8")).toBe("earlier");
});

test("a full disk ends the run with whole pictures only, and the run resumes", async ({ skip }) => {
  const cwd = scratchFolder(await softFiles(20));
  mkdirSync(join(cwd, "out"));
  // A disk of three pages that only this process can see. What it holds at the end is copied out.
  const mount = "mount -t tmpfs -o size=12k none out";
  skip(spawnSync("unshare", ["-rm", "sh", "-c", mount], { cwd }).status !== 0, "no private mounts here");
  const wrapper = ["unshare", "-rm", "sh", "-c", `${mount}; "$@"; code=$?; cp -a out kept; exit $code`, "sh"];
  const { code, stderr } = await runCommand([...FOLDER_RUN, "--threads", "1"], { cwd, wrapper });
  expect(code).toBe(1);
  expect(stderr).toMatch(/the disk is full.*\d+ not reached.*--skip-existing/s);
  const kept = filesUnder(cwd, "kept");
  expect(kept).toEqual(Array(3).fill(expect.stringMatching(/^\d+\.png$/)));

  await runCommand(["in", "-o", "kept", ...SOFT_FLAGS, "--skip-existing"], { cwd });
  await runCommand(FOLDER_RUN, { cwd });
  expect(filesUnder(cwd, "kept")).toHaveLength(20);
  expect(contentsUnder(cwd, "kept")).toEqual(contentsUnder(cwd, "out"));
});
