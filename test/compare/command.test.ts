import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { readPicture, writePicture } from "../../src/io/index.js";
import { drawScene } from "../../src/simulate/scene.js";
import { jsonLines, runCommand } from "../support/command.js";
import { filesUnder, scratchFolder } from "../support/folders.js";
import { flatImage, redPixels, withBlock } from "../support/marks.js";

const BLOCK = { left: 10, top: 10, width: 5, height: 4 };
const scene = drawScene(40, 30);
const changed = withBlock(scene, BLOCK, (value) => value ^ 128);

/** Makes the files, from pictures, arrays of pages or text. */
async function setUp(files) {
  const cwd = scratchFolder();
  const at = (name) => join(cwd, name);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(at(name)), { recursive: true });
    if (typeof content === "string") writeFileSync(at(name), content);
    else await writePicture(at(name), [content].flat());
  }
  return { at, compare: (...args) => runCommand(["compare", ...args], { cwd }) };
}

const statuses = ({ stdout }) =>
  Object.fromEntries(jsonLines(stdout).map(({ name, status }) => [name, status]));

describe("two files", () => {
  test("are the same across formats", async () => {
    const { compare } = await setUp({ "a.png": scene, "b.tif": scene });
    const { code, stdout } = await compare("a.png", "b.tif", "--json");
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ status: "same", differentPixels: 0, psnr: null, ssim: 1 });
  });

  test("that differ give exit 1, the figures and the diff", async () => {
    const { at, compare } = await setUp({ "a.png": scene, "b.png": changed });
    const { code, stdout, stderr } = await compare("a.png", "b.png", "--json", "--diff", "new/d.png");
    expect(code).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      status: "different",
      differentPixels: 20,
      totalPixels: 1200,
      diff: "new/d.png",
    });
    expect(JSON.parse(stdout).psnr).toBeCloseTo(10 * Math.log10((255 / 128) ** 2 * 60), 9);
    expect(stderr).toContain("b.png: 20 of 1,200 pixels differ");
    expect(stderr).toContain("add --update");
    const marks = redPixels((await readPicture(at("new/d.png"))).pages[0]);
    expect([marks.length, marks[0], marks.at(-1)]).toEqual([20, [10, 10], [14, 13]]);
  });

  test("have their diff replace an earlier diff, and nothing else without --overwrite", async () => {
    const { at, compare } = await setUp({ "a.png": drawScene(9, 9), "b.png": scene, "c.png": changed });
    const photo = readFileSync(at("a.png"));
    // What `--diff *.png` becomes.
    const args = ["--diff", "a.png", "b.png", "c.png", "--threshold=1"];
    expect(await compare(...args)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/a\.png: .*--overwrite/),
    });
    expect(readFileSync(at("a.png"))).toEqual(photo);
    expect([(await compare(...args, "--overwrite")).code, (await compare(...args)).code]).toEqual([0, 0]);
  });

  test("pass within a tolerance", async () => {
    const { compare } = await setUp({ "a.png": scene, "b.png": changed });
    const flags = ["--max-diff=20", "--max-diff=1%", "--min-psnr=23", "--min-psnr=24", "--threshold=1"];
    flags.push("--ignore=10,10,5,2 --ignore=10,12,5,2", "--ignore=10,10,5,3 --allow-antialiasing");
    const codes = [];
    for (const flag of flags) codes.push((await compare("a.png", "b.png", ...flag.split(" "))).code);
    expect(codes).toEqual([0, 1, 0, 1, 0, 0, 1]);
  });

  test.each([
    ["png", flatImage(Uint16Array, 20, 20, [25700, 25700, 25700]), (value) => value + 1],
    ["tif", flatImage(Float32Array, 20, 20, [-1000]), (value) => value + 0.001],
  ])("show a change in a deep %s that 8 bits would hide", async (extension, image, change) => {
    const [a, b] = [`a.${extension}`, `b.${extension}`];
    const { compare } = await setUp({ [a]: image, [b]: withBlock(image, BLOCK, change) });
    expect(JSON.parse((await compare(a, b, "--json")).stdout)).toMatchObject({
      status: "different",
      differentPixels: 20,
    });
  });

  test("show a change on a later page", async () => {
    const { compare } = await setUp({ "a.tif": [scene, scene], "b.tif": [scene, changed] });
    expect(await compare("a.tif", "b.tif")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("page 2 of 2"),
    });
  });

  test.each([
    ["small.png", "20×30, not 40×30"],
    ["absent.png", "missing: absent.png: there is no absent.png; make it again, or delete a.png"],
    ["broken.png", "error: broken.png"],
  ])("name the fault of %s", async (name, message) => {
    const { compare } = await setUp({ "a.png": scene, "small.png": drawScene(20, 30), "broken.png": "no" });
    expect(await compare("a.png", name)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  });
});

describe("two folders", () => {
  const files = {
    "old/same.png": scene,
    "new/same.png": scene,
    "old/deep/changed.tif": scene,
    "new/deep/changed.tif": changed,
    "old/gone.png": scene,
    "new/more/added.png": scene,
    "old/notes.txt": "not a picture",
  };
  const [changedName, addedName] = [join("deep", "changed.tif"), join("more", "added.png")];

  test("name what is different, missing, extra or broken, and keep their own outputs out of it", async () => {
    const { at, compare } = await setUp({ ...files, "old/broken.png": scene, "new/broken.png": "no" });
    const args = ["old", "new", "--json", "--diff", "new/diffs", "--report", "old/report"];
    await compare(...args);
    const run = await compare(...args);
    expect(run.code).toBe(1);
    expect(statuses(run)).toEqual({
      "same.png": "same",
      [changedName]: "different",
      "gone.png": "missing",
      [addedName]: "extra",
      "broken.png": "failed",
    });
    expect(run.stderr).toContain("missing: gone.png");
    expect(readdirSync(at("new/diffs"), { recursive: true })).toEqual(["deep", `${changedName}.png`]);
    await writePicture(at(join("new", changedName)), [scene]);
    await writePicture(at("new/diffs/same.png"), [scene]);
    expect(statuses(await compare(...args))["same.png"]).toBe("same");
    expect(filesUnder(at("new/diffs"))).toEqual(["same.png"]);
  });

  test("count the files that are not compared", async () => {
    const { compare } = await setUp({ "old/a.png": scene, "new/a.png": scene, "new/b.pdf": "%PDF-" });
    expect((await compare("old", "new")).stderr).toBe("1 same; 1 other file passed over\n");
  });

  test("have their new pictures copied by --update, byte for byte, and none removed", async () => {
    const { at, compare } = await setUp(files);
    const update = await compare("old", "new", "--update", "--json");
    expect(update).toMatchObject({ code: 1, stderr: expect.stringContaining("delete old/gone.png") });
    expect(statuses(update)).toEqual({
      "same.png": "same",
      [changedName]: "updated",
      "gone.png": "missing",
      [addedName]: "updated",
    });
    expect(readFileSync(at("old/deep/changed.tif"))).toEqual(readFileSync(at("new/deep/changed.tif")));
    expect(existsSync(at("old/gone.png"))).toBe(true);
    rmSync(at("old/gone.png"));
    expect(await compare("old", "new")).toMatchObject({ code: 0, stderr: "3 same\n" });
  });

  test("lose nothing to --update where the actual side cannot be reached", async () => {
    const { at, compare } = await setUp({ "old/a.png": scene, "new/a.png": scene, "old/b.png": scene });
    symlinkSync("nowhere.png", at("new/b.png"));
    const run = await compare("old", "new", "--update", "--json");
    expect([run.code, statuses(run)]).toEqual([1, { "a.png": "same", "b.png": "failed" }]);
    expect(readdirSync(at("old"))).toEqual(["a.png", "b.png"]);
  });

  test("pair the two Unicode forms of a name", async () => {
    const [composed, apart] = ["NFC", "NFD"].map((form) => "été/café.png".normalize(form));
    const { at, compare } = await setUp({ [`old/${composed}`]: scene, [`new/${apart}`]: changed });
    expect(statuses(await compare("old", "new", "--json", "--update"))).toEqual({ [composed]: "updated" });
    expect(filesUnder(at("old"))).toHaveLength(1);
  });

  test("call an unreadable new picture a failure, not an extra one", async () => {
    const { compare } = await setUp({ "new/a.png": "no" });
    const run = await compare("old", "new", "--json");
    expect(statuses(run)).toEqual({ "a.png": "failed" });
    expect(run.stderr).not.toContain("--update");
  });

  test("give a private picture a private baseline, diff and report", async () => {
    const { at, compare } = await setUp({ "old/a.png": scene, "new/a.png": changed, "new/b.png": scene });
    const args = ["old", "new", "--diff", "made/diffs", "--report", "made/report"];
    await compare(...args);
    for (const name of ["new/a.png", "new/b.png"]) chmodSync(at(name), 0o600);
    await compare(...args, "--update");
    const made = ["old", "made"].flatMap((folder) =>
      filesUnder(at(folder)).map((name) => join(folder, name)),
    );
    expect(made.length).toBeGreaterThan(8);
    expect(made.filter((name) => statSync(at(name)).mode & 0o077)).toEqual([]);
  });

  test("get their first baseline from --update", async () => {
    const { at, compare } = await setUp({ "new/a.png": scene });
    expect((await compare("old", "new")).code).toBe(1);
    expect((await compare("old", "new", "-u")).code).toBe(0);
    expect(readdirSync(at("old"))).toEqual(["a.png"]);
  });

  test("never have an unreadable file accepted", async () => {
    const { at, compare } = await setUp({
      "old/a.png": scene,
      "new/a.png": "no",
      "new/b.png": "no",
      "old/c.nef": "raw",
    });
    expect((await compare("old", "new", "--update")).code).toBe(1);
    expect(readdirSync(at("old"))).toEqual(["a.png", "c.nef"]);
    expect((await readPicture(at("old/a.png"))).pages[0].width).toBe(40);
  });
});

test.each([
  ["a.png", "missing required argument"],
  ["a.png b.png --threshold 2", "from 0 to 1"],
  ["a.png b.png --max-diff 0.5", "percentage"],
  ["a.png b.png --diff link.png", "would overwrite"],
  ["a.png b.png --diff diffs", "such as diff.png"],
  ["a.png b.png --report site", "not a report"],
  ["a.jpg b.png --update", "one format"],
  ["a.png old", "two files or two folders"],
  ["x.png y.png", "neither x.png nor y.png exists"],
  ["site site", "holds a picture"],
  ["old site --diff old", "of their own"],
])("`compare %s` is wrong usage, and changes nothing", async (line, message) => {
  const { at, compare } = await setUp({
    "a.png": scene,
    "b.png": changed,
    "old/a.png": scene,
    "site/index.html": "mine",
  });
  symlinkSync("a.png", at("link.png"));
  const contents = () =>
    ["a.png", "old/a.png", "site/index.html"].map((name) => readFileSync(at(name), "hex"));
  const before = contents();
  const { code, stderr } = await compare(...line.split(" "));
  expect([code, stderr.trim().split("\n")]).toEqual([2, [expect.stringContaining(message)]]);
  expect(contents()).toEqual(before);
});
