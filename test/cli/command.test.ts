import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { psnr } from "../../src/compare/metrics.js";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { COMMAND, jsonLines, runCommand, startCommand } from "../support/command.js";
import { contentsUnder, filesUnder, scratchFolder } from "../support/folders.js";
import { SOFT_PSF, softFile, softFiles, softScene } from "../support/soft-pictures.js";

const soft = await softFile();
const given = ["--psf", SOFT_PSF];
const pageOf = async (...path) => (await readPicture(join(...path))).pages[0];
const textOf = (...path) => readFileSync(join(...path), "utf8");

describe("one file", () => {
  test("is restored beside itself, with one line on stderr", async () => {
    const cwd = scratchFolder({ "a.png": soft });
    const { code, stdout, stderr } = await runCommand(["a.png", ...given], { cwd });
    expect({ code, stdout }).toEqual({ code: 0, stdout: "" });
    expect(stderr).toMatch(
      /^a\.png → a\.restored\.png: blur gaussian:1\.5, noise 0\.\d+, \d+ iterations, .* s\n$/,
    );
    const scene = softScene();
    expect(psnr(scene.sharp, await pageOf(cwd, "a.restored.png"))).toBeGreaterThan(
      psnr(scene.sharp, scene.soft) + 1,
    );
  });

  test("every flag reaches the solver, and --json and --trace tell of it", async () => {
    const cwd = scratchFolder({ "a.png": soft });
    const flags =
      "-o new/b.tif --noise 1% --iterations 7 --method pg --crop 4,6,30,20 --trace t.csv --threads 1";
    const { stdout, stderr } = await runCommand(["a.png", ...given, ...flags.split(" "), "--json", "-q"], {
      cwd,
    });
    expect(stderr).toBe("");
    expect(jsonLines(stdout)).toEqual([
      {
        ...{
          input: "a.png",
          output: "new/b.tif",
          status: "restored",
          psf: SOFT_PSF,
          noise: expect.closeTo(0.01, 6),
        },
        ...{
          linear: expect.any(Boolean),
          prior: expect.stringMatching(/^(learned|classic)$/),
          iterations: 7,
          stopReason: "iteration-limit",
          seconds: expect.any(Number),
          notices: [],
          error: null,
          blurSize: expect.closeTo(1.5 * Math.SQRT2, 1),
          confidence: null,
          regions: [],
          written: true,
          version: expect.any(String),
          options: {
            psf: SOFT_PSF,
            noise: 0.01,
            iterations: 7,
            method: "pg",
            crop: { left: 4, top: 6, width: 30, height: 20 },
          },
        },
      },
    ]);
    expect(await readPicture(join(cwd, "new/b.tif"))).toMatchObject({
      format: "tiff",
      pages: [{ width: 30, height: 20 }],
    });
    const [header, ...rows] = textOf(cwd, "t.csv").trimEnd().split("\n");
    const column = (index) => rows.map((row) => Number(row.split(",")[index]));
    expect(header).toBe("iteration,f,potential");
    expect(column(0)).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect(column(2).at(-1)).toBeLessThan(column(2)[0]);
  });

  test("--quality, --strength, --linear and --noise poisson each change the pixels", async () => {
    const cwd = scratchFolder({ "a.png": soft });
    const choices = [[], ["--quality", "fast"], ["--strength", "3"], ["--linear"], ["--noise", "poisson"]];
    for (const [index, flags] of choices.entries()) {
      await runCommand(["a.png", "-o", `out/${index}.png`, ...given, ...flags], { cwd });
    }
    expect(new Set(Object.values(contentsUnder(cwd, "out"))).size).toBe(choices.length);
  });

  test.each([
    ["disk:3", "auto"],
    ["motion:9,30", "shake"],
  ])(
    "%s, found by --psf %s and saved as text or as a picture, reproduces the result",
    async (psf, family) => {
      const cwd = scratchFolder({ "a.png": await softFile({ size: 256, psf }) });
      const run = (line) => runCommand(["a.png", ...line.split(" ")], { cwd });
      const found = await run(`-o found.png --psf ${family} --save-psf k.txt --json`);
      expect(jsonLines(found.stdout)).toMatchObject([{ status: "restored" }]);
      await run("-o text.png --psf k.txt --save-psf k.png");
      await run("-o picture.png --psf k.png");
      const first = await pageOf(cwd, "found.png");
      expect(psnr(first, await pageOf(cwd, "text.png"))).toBe(Infinity);
      // Rounding the taps to 16 bits may move a few pixels by one level.
      expect(psnr(first, await pageOf(cwd, "picture.png"))).toBeGreaterThanOrEqual(65);
    },
  );

  test("with nothing to undo, the pixels are written as they came, and it says so", async () => {
    const cwd = scratchFolder({ "a.png": soft, "one.txt": "1" });
    expect((await runCommand(["a.png", "--psf", "one.txt"], { cwd })).stderr).toContain("written unchanged");
    expect(await pageOf(cwd, "a.restored.png")).toEqual(await pageOf(cwd, "a.png"));
  });

  test("pages get their own figures, trace rows and PSFs", async () => {
    const blurred = softScene({ size: 256, psf: "disk:3" }).soft;
    const flat = { ...blurred, data: new Uint8Array(blurred.data.length).fill(90) };
    const cwd = scratchFolder({ "a.tif": (await encodePicture("tiff", [flat, blurred, flat])).data });
    const flags = "--save-psf k.txt --trace t.csv --iterations 2 --json".split(" ");
    const { stdout, stderr } = await runCommand(["a.tif", ...flags], { cwd });
    expect(jsonLines(stdout)).toMatchObject([
      { status: "restored", pages: [{ psf: null }, { status: "restored" }, { status: "unchanged" }] },
    ]);
    expect(stderr).toContain("1 of 3 pages restored");
    expect(filesUnder(cwd)).toEqual(["a.restored.tif", "a.tif", "k.page2.txt", "k.txt", "t.csv"]);
    expect(textOf(cwd, "t.csv")).toMatch(/^page,iteration,f,potential\n2,0,.*\n2,1,.*\n2,2,.*\n$/);
  });
});

describe("a refusal is one line, and writes nothing", () => {
  test.each([
    ["absent.png", 1, "absent.png: "],
    ["empty.png", 1, "empty.png: "],
    ["cut.png", 1, "cut.png: "],
    ["words.png", 1, "words.png: "],
    ["a.png --crop 40,0,20,20", 1, "a.png: the crop 40,0,20,20 reaches outside"],
    ["a.png -o words.png/b.png", 1, "words.png is not a folder"],
    ["none", 1, "none: no pictures to restore; add --recursive to go into 1 sub-folder"],
    ["a.png -o a.png", 2, "would overwrite the input a.png"],
    ["a.png --psf swirl:3", 2, "swirl:3"],
    ["a.png --psf disk:1e6", 2, "limit"],
    ["a.png --psf zeros.txt", 2, "zeros.txt"],
    ["a.png --psf absent.txt", 2, "absent.txt"],
    ["a.png --psf empty.png", 2, "empty.png"],
    ["a.png --max-megapixels 0.002", 1, "megapixels"],
    ["a.png --output-quality 101", 2, "--output-quality"],
    ["a.png --threads 0", 2, "--threads"],
    ["a.png --qualty best", 2, "Did you mean --quality"],
    ["a.png --output=", 2, "must be a path"],
    ["--json", 2, "missing required argument"],
    ["a.png --redis=redis://me:s3cret@127.0.0.1", 2, "redis://***@127.0.0.1"],
    ["--noise 0.1 blur a.png -o b.png --psf disk:2", 2, 'put --noise after "blur"'],
    ["blur a.png -o b.png --psf disk", 2, "numbers"],
    ["blur a.png -o a.png --psf disk:2", 2, "would overwrite the input"],
    ["blur a.png -o b.png --psf disk:2 --noise 5", 2, "fraction of full scale"],
  ])("restore %s", async (line, code, message) => {
    const bad = { "empty.png": "", "cut.png": soft.subarray(0, soft.length >> 1), "words.png": "hello" };
    const cwd = scratchFolder({ "a.png": soft, "zeros.txt": "0 0\n0 0", "none/sub/a.png": soft, ...bad });
    const before = contentsUnder(cwd);
    const run = await runCommand(line.split(" "), { cwd });
    expect(run).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(/^error: .*\n$/) });
    expect(run.stderr).toContain(message);
    expect(contentsUnder(cwd)).toEqual(before);
  });

  test("a pipe is not replaced by a file", async () => {
    const cwd = scratchFolder({ "a.png": soft });
    execFileSync("mkfifo", ["pipe"], { cwd });
    expect((await runCommand(["a.png", "--trace", "pipe"], { cwd })).stderr).toContain("not a plain file");
    expect(statSync(join(cwd, "pipe")).isFIFO()).toBe(true);
  });
});

test("blur makes the same picture from the same seed", async () => {
  const { sharp, soft } = softScene({ seed: 5 });
  const cwd = scratchFolder({ "a.png": (await encodePicture("png", [sharp])).data });
  const { code } = await runCommand(
    ["blur", "a.png", "-o", "b.png", ...given, "--noise", "0.004", "--seed", "5"],
    { cwd },
  );
  expect(code).toBe(0);
  expect([...(await pageOf(cwd, "b.png")).data]).toEqual([...soft.data]);
});

test("help and version go to stdout, and no arguments is wrong usage", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(await runCommand(["--version"])).toMatchObject({ code: 0, stdout: `${version}\n` });
  expect(await runCommand(["--help"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Examples:"),
  });
  expect(await runCommand([])).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining("Usage:"),
  });
});

test("the help fits 80 columns, leads with examples, and is also `restore help`", async () => {
  const { stdout } = await runCommand(["--help"]);
  expect(stdout.indexOf("Examples:")).toBeLessThan(stdout.indexOf("--output"));
  expect(await runCommand(["help"])).toMatchObject({ code: 0, stdout });
  for (const command of [[], ["blur"], ["queue"], ["queue", "add"], ["worker"]]) {
    const lines = (await runCommand([...command, "--help"])).stdout.split("\n");
    expect(lines.filter((line) => line.length > 80)).toEqual([]);
  }
});

test("the docs name every flag in the help", async () => {
  const docs = ["command", "psf", "folders", "queue"].map((name) => textOf(`docs/${name}.md`)).join();
  for (const command of [[], ["blur"], ["queue", "add"], ["queue", "status"], ["worker"]]) {
    const { stdout } = await runCommand([...command, "--help"]);
    for (const flag of stdout.match(/--[a-z-]+/g)) expect(docs).toContain(flag);
  }
});

describe("messages", () => {
  test("a file's name cannot steer the terminal, and survives in JSON", async () => {
    const name = "a\x1b[2J\n\x9b\u202e.png";
    const cwd = scratchFolder({ [name]: soft });
    const { stdout, stderr } = await runCommand([name, "-o", "b.png", ...given, "--json"], { cwd });
    expect(stderr).toContain(String.raw`a\u001b[2J\u000a\u009b\u202e.png → b.png`);
    expect(jsonLines(stdout)).toMatchObject([{ input: name }]);
  });

  test("the work goes on when their reader leaves", async () => {
    const cwd = scratchFolder(await softFiles(3));
    const { child, ended } = startCommand(["in", "-o", "out", ...given, "--json"], { cwd });
    child.stdout.destroy();
    child.stderr.destroy();
    expect((await ended).code).toBe(0);
    expect(filesUnder(cwd, "out")).toHaveLength(3);
  });

  test.each(["--help", "--version", "queue add --help"])(
    "%s ends quietly when its reader has left",
    async (line) => {
      const { child, ended } = startCommand(line.split(" "));
      child.stdout.destroy();
      expect(await ended).toMatchObject({ code: 0, stderr: "" });
    },
  );

  const hasScript = spawnSync("script", ["--version"]).stdout?.includes("util-linux");
  async function onTerminal(words, skip) {
    skip(!hasScript, "it needs util-linux's script");
    const cwd = scratchFolder(await softFiles(5));
    const env = { ...process.env, TERM: "xterm", NODE: process.execPath, COMMAND };
    const line = `stty cols 80; "$NODE" "$COMMAND" ${words} --threads 1 --psf ${SOFT_PSF}`;
    return spawnSync("script", ["-qec", line, "typescript"], { cwd, env, encoding: "utf8" }).stdout;
  }

  test("the bar of one picture names each stage", async ({ skip }) => {
    expect(await onTerminal("in/0.png", skip)).toMatch(/% {2}finding the blur.*% {2}restoring/s);
  });

  test("a terminal is neither read nor written as a picture", async ({ skip }) => {
    expect(await onTerminal("- -o a.png", skip)).toContain("the standard input is a terminal");
    expect(await onTerminal("in/0.png -o -", skip)).toContain("the standard output is a terminal");
  });

  test("a terminal gets a bar with the time left, which is gone at the end", async ({ skip }) => {
    const screen = await onTerminal("in -o out", skip);
    expect(screen).toMatch(/█+░+ {2}\d+% {2}\d of 5 {2}.* left/);
    // A line printed between saving the cursor and restoring it would be written over.
    for (const saved of screen.split("\x1b7").slice(1)) expect(saved.split("\x1b8")[0]).not.toContain("\n");
    expect(screen.slice(screen.lastIndexOf("\x1b[2K"))).toMatch(/^[^█░]*5 restored in .* s\r\n$/);
  });
});
