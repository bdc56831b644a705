import { appendFileSync, chmodSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { restore } from "../../src/index.js";
import { readPicture, readRecord } from "../../src/io/index.js";
import { VERSION } from "../../src/threads/package.js";
import { jsonLines, runCommand, startCommand, until } from "../support/command.js";
import { contentsUnder, filesUnder, scratchFolder } from "../support/folders.js";
import { SOFT_FLAGS, SOFT_PSF, softFile } from "../support/soft-pictures.js";

const [soft, other] = [await softFile(), await softFile({ seed: 2 })];
const GIVEN = `${SOFT_FLAGS.join(" ")} --quality fast --threads 1`;
const run = (cwd, line, options = {}) => runCommand(line.split(" "), { cwd, ...options });

describe("the rule on replacing", () => {
  test.each([
    [`a.png -o mine.png ${GIVEN}`, "mine.png", 1],
    [`a.png --save-psf mine.png ${GIVEN}`, "mine.png", 1],
    [`a.png --trace mine.csv ${GIVEN}`, "mine.csv", 1],
    ["blur a.png -o mine.png --psf disk:2", "mine.png", 2],
    ["blur a.png -o b.png --save-psf mine.csv --psf disk:2", "mine.csv", 2],
  ])("restore %s needs --overwrite", async (line, victim, code) => {
    const cwd = scratchFolder({ "a.png": soft, "mine.png": other, "mine.csv": "name,age\n" });
    const before = contentsUnder(cwd);
    expect(await run(cwd, line)).toMatchObject({
      code,
      stderr: expect.stringMatching(`${victim}: it exists.*--overwrite`),
    });
    expect(contentsUnder(cwd)).toEqual(before);
    expect((await run(cwd, `${line} --overwrite`)).code).toBe(0);
    expect(contentsUnder(cwd)[victim]).not.toBe(before[victim]);
  });

  test("in a folder, an empty file and a copy of the input go, and another card's picture stays", async () => {
    const card = Object.fromEntries([1, 2, 3].map((number) => [`card/${number}.png`, soft]));
    const cwd = scratchFolder({ ...card, "album/1.png": "", "album/2.png": soft, "album/3.png": other });
    const { code, stdout } = await run(cwd, `card -o album --json ${GIVEN}`);
    const failed = jsonLines(stdout).filter(({ status }) => status !== "restored");
    expect([code, failed]).toMatchObject([
      1,
      [{ input: "card/3.png", error: expect.stringContaining("album/3.png") }],
    ]);
    expect(readFileSync(join(cwd, "album/3.png"))).toEqual(other);
  });

  test("the output of an earlier card stays, though the camera has used its name again", async () => {
    const shot = (DateTimeOriginal) => sharp(soft).withExif({ IFD2: { DateTimeOriginal } }).jpeg().toBuffer();
    const [may, june] = await Promise.all(["2024:05:01 10:00:00", "2024:06:01 10:00:00"].map(shot));
    const cwd = scratchFolder({ "may/IMG_1.jpg": may, "june/IMG_1.jpg": june });
    for (const flags of ["--strength 2", "--strength 1"])
      expect((await run(cwd, `may -o album --format tif ${flags} ${GIVEN}`)).code).toBe(0);
    const before = contentsUnder(cwd);
    const line = `june -o album --format tif ${GIVEN}`;
    const stderr = expect.stringMatching("album/IMG_1.tif: .* taken at another time");
    expect(await run(cwd, `${line} --dry-run`)).toMatchObject({ code: 0, stderr });
    expect(await run(cwd, line)).toMatchObject({ code: 1, stderr });
    expect(contentsUnder(cwd)).toEqual(before);
    expect((await run(cwd, `${line} --overwrite`)).code).toBe(0);
  });

  test("its own outputs are replaced until they are edited, and each only by its like", async () => {
    const cwd = scratchFolder({ "a.png": soft });
    const line = `a.png -o b.png --save-psf k.txt --trace t.csv ${GIVEN}`;
    await run(cwd, `${line} --strength 2`);
    const first = contentsUnder(cwd);
    expect((await run(cwd, line)).code).toBe(0);
    expect(contentsUnder(cwd)["b.png"]).not.toBe(first["b.png"]);
    expect((await run(cwd, `a.png --save-psf b.png ${GIVEN}`)).stderr).toContain(
      "b.png: it is an earlier output, but no PSF",
    );
    for (const name of ["t.csv", "k.txt", "b.png"]) {
      appendFileSync(join(cwd, name), "my note\n");
      const edited = contentsUnder(cwd);
      expect(await run(cwd, line)).toMatchObject({ code: 1, stderr: expect.stringContaining(`${name}: `) });
      expect(contentsUnder(cwd)).toEqual(edited);
    }
  });

  test("a file that comes while the input is being read stays", async () => {
    const cwd = scratchFolder();
    const { child, ended } = startCommand(`- -o b.png ${GIVEN}`.split(" "), { cwd, stdin: "pipe" });
    // More than a pipe holds: once it is taken, the command is past its first look at the output.
    child.stdin.write(Buffer.concat([soft, Buffer.alloc(1 << 21)]));
    await until(() => child.stdin.writableLength === 0);
    writeFileSync(join(cwd, "b.png"), other);
    child.stdin.end();
    expect((await ended).stderr).toContain("b.png: it exists");
    expect(readFileSync(join(cwd, "b.png"))).toEqual(other);
  });

  test.each(["a.png", "- <a.png"])("the input %s is not replaced even with --overwrite", async (input) => {
    const cwd = scratchFolder({ "a.png": soft });
    const wrapper = ["sh", "-c", `exec "$@" ${input}`, "sh"];
    expect(await run(cwd, "-o ./a.png --overwrite", { wrapper })).toMatchObject({ code: 2 });
    expect(readFileSync(join(cwd, "a.png"))).toEqual(soft);
  });
});

test("the record says what --json says, with no path, and the library writes the same file", async () => {
  const cwd = scratchFolder({ "a.png": soft, "lens/k.txt": "1 2 1\n2 4 2\n1 2 1" });
  const psf = join(cwd, "lens/k.txt");
  const { stdout } = await runCommand(["a.png", "--psf", psf, "--strength", "0.7", "--json"], { cwd });
  const said = { version: VERSION, psf: "k.txt", options: { psf: "k.txt", strength: 0.7 } };
  expect(jsonLines(stdout)).toMatchObject([{ ...said, psf }]);
  const output = readFileSync(join(cwd, "a.restored.png"));
  expect(await readRecord(output)).toEqual({ record: { ...said, content: "restored" }, isUnedited: true });
  expect(await (await restore(soft, { strength: 0.7, psf })).toBuffer()).toEqual(output);
});

test("a restored file is left alone, in whatever format it is passed on, until --psf asks", async () => {
  const cwd = scratchFolder({ "a.png": await softFile({ size: 256, psf: "disk:4" }) });
  // Too small a PSF leaves it plainly blurred.
  await run(cwd, "a.png -o b.png --psf gaussian:0.5 --prior classic");
  for (const line of ["b.png -o c.tif", "c.tif -o d.png"]) {
    expect(jsonLines((await run(cwd, `${line} --json`)).stdout)).toMatchObject([
      { status: "unchanged", psf: null, blurSize: 0, notices: [expect.stringContaining("restored already")] },
    ]);
  }
  expect((await readPicture(join(cwd, "d.png"))).pages).toEqual(
    (await readPicture(join(cwd, "b.png"))).pages,
  );
  expect((await restore(join(cwd, "d.png"))).status).toBe("unchanged");
  expect((await restore(join(cwd, "d.png"), { psf: "disk", quality: "fast" })).status).toBe("restored");
});

test("nothing that is made from a private file is more readable than it", async () => {
  const cwd = scratchFolder({ "a.png": soft });
  chmodSync(join(cwd, "a.png"), 0o600);
  await run(cwd, `a.png --save-psf k.png --trace t.csv ${GIVEN}`);
  await run(cwd, "blur a.png -o b.png --psf disk:2 --save-psf k.txt");
  await run(cwd, `-o piped.png ${GIVEN}`, { wrapper: ["sh", "-c", 'exec "$@" - <a.png', "sh"] });
  await (await restore(join(cwd, "a.png"), { psf: SOFT_PSF })).toFile(join(cwd, "library.png"));
  expect(filesUnder(cwd).map((name) => statSync(join(cwd, name)).mode & 0o777)).toEqual(Array(8).fill(0o600));
});

describe("a pipe", () => {
  const piped = (cwd, line) => run(cwd, line, { wrapper: ["sh", "-c", 'cat a.png | "$@" >piped', "sh"] });

  test.each([
    ["-", "b.png"],
    ["- -o - --format tif", "b.tif"],
    ["a.png -o - --format jpg --output-quality 40", "b.jpg --output-quality 40"],
  ])("restore %s gives the bytes of %s", async (line, output) => {
    const cwd = scratchFolder({ "a.png": soft });
    await piped(cwd, `${line} ${GIVEN}`);
    await run(cwd, `a.png -o ${output} ${GIVEN}`);
    expect(readFileSync(join(cwd, "piped"))).toEqual(readFileSync(join(cwd, output.split(" ")[0])));
    expect(filesUnder(cwd)).toHaveLength(3);
  });

  test.each([
    ["- a.png", "the only input"],
    ["- -o out/", "has no name"],
    [". -o -", "takes one picture"],
    ["- --json", "cannot share"],
  ])("restore %s is refused", async (line, message) => {
    const cwd = scratchFolder({ "a.png": soft });
    expect(await piped(cwd, line)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });

  test("fails when its reader has left", async () => {
    const { child, ended } = startCommand(`a.png -o - ${GIVEN}`.split(" "), {
      cwd: scratchFolder({ "a.png": soft }),
    });
    child.stdout.destroy();
    expect(await ended).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error: .*standard output.*\n$/),
    });
  });
});
