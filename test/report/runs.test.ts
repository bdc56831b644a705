import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { planComparison } from "../../src/compare/folders/plan.js";
import { compareFiles } from "../../src/compare/folders/run.js";
import { openComparisonReport } from "../../src/report/comparison.js";
import { drawScene } from "../../src/simulate/scene.js";
import { useBrowser } from "../support/browser.js";
import { runCommand, until } from "../support/command.js";
import { scratchFolder } from "../support/folders.js";
import { flatImage } from "../support/marks.js";
import { addressOf, comparisonReport, dataIn, writeFiles } from "./support.js";

const newPage = useBrowser();
const QUICK = ["--psf", "disk:2", "--iterations", "3", "--threads", "1"];
const scene = drawScene(48, 32);
const listed = (...folder) =>
  Object.fromEntries(dataIn(...folder).entries.map(({ name, status }) => [name, status]));

test("a report holds no absolute path, whichever the command was given", async () => {
  const [files, cwd] = [
    await writeFiles(scratchFolder(), { "in/a.png": scene, "in/z.png": "no" }),
    scratchFolder(),
  ];
  const [input, output] = [join(files, "in"), join(cwd, "out")];
  await runCommand([input, "-o", output, ...QUICK, `--report=${join(cwd, "one")}`], { cwd });
  await runCommand(["compare", input, output, "--report", "two"], { cwd });
  expect(listed(cwd, "one")).toEqual({ [join("…/in/z.png")]: "failed", [join("…/in/a.png")]: "restored" });
  expect(listed(cwd, "two")).toEqual({ "a.png": "different", "z.png": "missing" });
  for (const report of ["one", "two"]) {
    const page = readFileSync(join(cwd, report, "index.html"), "utf8");
    expect([files, cwd].filter((folder) => page.includes(basename(folder)))).toEqual([]);
  }
});

describe.skipIf(!newPage)("the page", () => {
  test("of a comparison that is killed shows nothing of the one before", async () => {
    const cwd = scratchFolder();
    const pair = [1, 1].map((level) => flatImage(Uint8Array, 9, 9, [level]));
    const folder = await comparisonReport({ "a.png": pair, "b.png": pair }, {}, cwd);
    await writeFiles(cwd, { "new/a.png": scene });
    const { pairs } = planComparison({ expected: join(cwd, "old"), actual: join(cwd, "new") });
    const report = await openComparisonReport(folder, pairs, ["compare", "old", "new shots"]);
    expect(listed(folder)).toEqual({ "a.png": "not reached", "b.png": "not reached" });
    for await (const finding of compareFiles(pairs.slice(0, 1), { isShown: true })) await report.add(finding);
    await until(() => listed(folder)["a.png"] === "different");

    const { page } = await newPage(addressOf(folder), { timezoneId: "UTC" });
    expect(await page.textContent("#unfinished")).toBe(
      "The run is still going, or was killed: 1 file was not reached.",
    );
    expect(await page.textContent("#command")).toBe("restore compare old 'new shots'");
    const made = Date.parse(`${(await page.textContent("#made")).replace("Sept", "Sep")} UTC`);
    expect(Math.abs(Date.now() - made)).toBeLessThan(10 * 60_000);
  });
});
