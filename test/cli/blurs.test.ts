import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { encodePicture, readPicture } from "../../src/io/index.js";
import { loadPsf } from "../../src/io/psf/load.js";
import { savePsf } from "../../src/io/psf/save.js";
import { slantedBlur } from "../../src/simulate/fields.js";
import { drawScene } from "../../src/simulate/scene.js";
import { jsonLines, runCommand } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { softFile } from "../support/soft-pictures.js";

const sharp = (await encodePicture("png", [drawScene(200, 160, { channels: 1, seed: 3 })])).data;

describe("a field", () => {
  test.each([
    ["--psf motion:9,30 --roll 3", "roll.txt"],
    ["--psf disk:1 --slant 5,90", "slant.csv"],
  ])("is made by blur %s, and undone from %s", async (flags, saved) => {
    const cwd = scratchFolder({ "sharp.png": sharp });
    const run = (words) => runCommand(words.split(" "), { cwd });
    await run(`blur sharp.png -o soft.png --noise 0.003 --save-psf ${saved} ${flags}`);
    expect(readFileSync(join(cwd, saved), "utf8")).toMatch(/^# restore PSF, format 2; .*\n/);
    await run(`soft.png -o out.png --no-linear --psf ${saved}`);
    const [before, after] = await Promise.all(
      ["soft", "out"].map(
        async (name) => jsonLines((await run(`compare sharp.png ${name}.png --json`)).stdout)[0].psnr,
      ),
    );
    expect(after).toBeGreaterThan(before + 4);
  });

  test("that was found is saved, and read back to the same pixels", async () => {
    const cwd = scratchFolder({ "sharp.png": sharp });
    const run = (words) => runCommand(words.split(" "), { cwd });
    await run("blur sharp.png -o soft.png --noise 0.003 --psf disk:1 --slant 5,0");
    await run("soft.png -o found.png --psf defocus --save-psf field.txt");
    await run("soft.png -o again.png --psf field.txt");
    const [soft, found, again] = await Promise.all(
      ["soft", "found", "again"].map(async (name) =>
        Buffer.from((await readPicture(join(cwd, `${name}.png`))).pages[0].data),
      ),
    );
    expect([again.equals(found), soft.equals(found)]).toEqual([true, false]);
  });

  const blur = slantedBlur({ width: 50, height: 40 }, 0, 3, 30);

  test("keeps every number as text, and says that a picture holds only its centre", async () => {
    const [text, picture] = ["f.txt", "f.tif"].map((name) => join(scratchFolder({}), name));
    expect(await savePsf(text, blur)).toEqual([]);
    expect((await loadPsf(text)).blur.field).toEqual(blur.field);
    expect(await savePsf(picture, blur)).toEqual([expect.stringContaining("only its centre")]);
  });

  test.each([
    ["format 3\n1", "a later version"],
    ["format 2\n1 2", 'no line "psf"'],
    ["format 2\npsf\n1", 'one line "shares"'],
    ["format 2\npsf\n1\nshares\n1 1", "at least 2×2"],
    ["format 2\npsf\n1\nshares\n1 1\n1 0.5", "row 2, column 2"],
    ["format 2\npsf\n0\nshares\n1 1\n1 1", "every value is zero"],
  ])("is refused as %j", async (text, cause) => {
    const path = join(scratchFolder({}), "f.txt");
    writeFileSync(path, `# restore PSF, ${text}\n`);
    await expect(loadPsf(path)).rejects.toThrow(new RegExp(`f.txt: .*${cause}`));
  });
});

test("a PSF file that is named like a kind of blur is reached by its path", async () => {
  const cwd = scratchFolder({ "soft.png": await softFile(), defocus: "1 2 1\n2 4 2\n1 2 1\n" });
  await runCommand("soft.png -o out.png --psf ./defocus --save-psf k.txt".split(" "), { cwd });
  expect((await loadPsf(join(cwd, "k.txt"))).blur.psf.data[4]).toBe(0.25);
});

test("--same-blur finds one blur for all, and a bad file stops nothing", async () => {
  const frames = await Promise.all(
    [1, 2, 3].map(async (seed) => [`in/${seed}.png`, await softFile({ size: 150, seed, psf: "disk:3" })]),
  );
  const cwd = scratchFolder({ ...Object.fromEntries(frames), "in/0.png": "no" });
  const lines = jsonLines((await runCommand("in -o out --same-blur --json".split(" "), { cwd })).stdout);
  const found = lines.filter(({ status }) => status === "restored").map(({ psf }) => psf);
  expect(found).toEqual(Array(3).fill(found[0]));
  expect(Number(found[0].replace("disk:", ""))).toBeCloseTo(3, 0);
});
