import { chmodSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { planComparison } from "../../src/compare/folders/plan.js";
import { compareFiles } from "../../src/compare/folders/run.js";
import { cropImage } from "../../src/engine/image.js";
import { readRecord } from "../../src/io/index.js";
import { finishedResult } from "../../src/jobs/result.js";
import { openComparisonReport } from "../../src/report/comparison.js";
import { openRunReport } from "../../src/report/run-report.js";
import { drawScene } from "../../src/simulate/scene.js";
import { useBrowser } from "../support/browser.js";
import { runCommand, startCommand, until } from "../support/command.js";
import { filesUnder, scratchFolder } from "../support/folders.js";
import { flatImage } from "../support/marks.js";
import { addressOf, comparisonReport, dataIn, press, writeFiles } from "./support.js";

const newPage = useBrowser();
const QUICK = ["--psf", "disk:2", "--iterations", "3", "--threads", "1"];
const scene = drawScene(48, 32);
const NO_FIGURES = { blurSize: 0, confidence: null, regions: [], noise: null, trace: [], notices: [] };
const UNWRITTEN = { output: null, written: false, notices: [], seconds: 1 };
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

test("the report of a private picture is private, and gives the output's record", async () => {
  const cwd = await writeFiles(scratchFolder({ "psfs/disc.txt": "1 1 1\n1 2 1\n1 1 1" }), { "a.png": scene });
  chmodSync(join(cwd, "a.png"), 0o600);
  await runCommand(
    ["a.png", "-o", "b.png", "--psf", join(cwd, "psfs/disc.txt"), "--iterations", "3", "--report", "report"],
    { cwd },
  );
  const modes = filesUnder(cwd, "report").map((name) => statSync(join(cwd, "report", name)).mode & 0o777);
  expect(modes).toEqual(Array(5).fill(0o600));
  const { content, ...record } = (await readRecord(join(cwd, "b.png"))).record;
  expect(dataIn(cwd, "report").entries[0].record).toEqual(record);
});

describe.skipIf(!newPage)("the page", () => {
  test("of a dry run ranks the pictures by their blur, and shows none as restored", async () => {
    const cwd = scratchFolder();
    const found = { "a.png": [1.4, 0.9], "b.png": [0, null], "c.png": [2.83, 0.4] };
    const report = await openRunReport(join(cwd, "report"), { inputs: Object.keys(found), words: [] });
    for (const [name, [blurSize, confidence]] of Object.entries(found)) {
      const status = blurSize ? "restored" : "unchanged";
      const pages = [{ ...NO_FIGURES, status, blurSize, confidence, image: scene }];
      await report.afterWrite(finishedResult(name, pages, { dryRun: true }, UNWRITTEN), [scene], pages);
    }
    await report.close();
    const { page } = await newPage(addressOf(join(cwd, "report")));
    expect(await page.locator("#filters button").allTextContents()).toEqual(["2 blurred", "1 sharp"]);
    await page.selectOption("#order", { label: "Most blurred" });
    expect(await page.locator("#list .name").allTextContents()).toEqual(["c.png", "a.png", "b.png"]);
    expect(await page.textContent("#details")).toContain("Blur size2.83 pxConfidence0.40");
    expect([await page.isVisible("#divider"), await page.isVisible("#after-tag")]).toEqual([false, false]);
  });

  test("outlines each restored part that lies in the crop", async () => {
    const cwd = scratchFolder();
    const box = (left, top, width, height) => ({ left, top, width, height });
    const [whole, crop] = [drawScene(240, 120), box(50, 10, 150, 100)];
    const regions = [box(0, 0, 40, 40), box(60, 30, 60, 40), box(170, 20, 60, 60)];
    const pages = [{ ...NO_FIGURES, status: "restored", image: cropImage(whole, crop), regions }];
    const report = await openRunReport(join(cwd, "report"), { inputs: ["a.png"], words: [], crop });
    await report.afterWrite(finishedResult("a.png", pages, {}, UNWRITTEN), [whole], pages);
    await report.close();
    const { page } = await newPage(addressOf(join(cwd, "report")));
    expect(await page.textContent("#area-count")).toBe("2 parts");
    const picture = await page.locator(".after img").boundingBox();
    const zoom = picture.width / 150;
    const boxes = [];
    for (const outline of await page.locator(".after .outline").all()) {
      expect(await outline.evaluate((one) => getComputedStyle(one).outlineStyle)).toBe("dashed");
      const { x, y, width, height } = await outline.boundingBox();
      boxes.push([x - picture.x, y - picture.y, width, height].map((length) => Math.round(length / zoom)));
    }
    expect(boxes.map(String).sort()).toEqual(["10,20,60,40", "120,10,30,60"]);
  });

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

  test("of a folder that is stopped lists what was not reached, and is completed by --skip-existing", async () => {
    const names = Array.from({ length: 12 }, (_, n) => `in/${n}.png`);
    const cwd = await writeFiles(
      scratchFolder(),
      Object.fromEntries(names.map((name) => [name, drawScene(120, 90)])),
    );
    const args = ["in", "-o", "out", ...QUICK, "--report", "report"];
    const { child, output, ended } = startCommand([...args, "--json"], { cwd });
    await until(() => output.stdout.split("\n").length > 2);
    child.kill("SIGINT");
    await ended;
    const done = filesUnder(cwd, "out");
    const { page } = await newPage(addressOf(join(cwd, "report")));
    const counts = () => page.locator("#filters button").allTextContents();
    expect(await counts()).toEqual([`${done.length} restored`, `${12 - done.length} not reached`]);
    expect(await page.textContent("#unfinished")).toContain("The run was stopped");

    // The page must not vouch for an output that has changed since.
    await writeFiles(cwd, { [`out/${done.at(-1)}`]: scene });
    for (let run = 0; run < 2; run++) await runCommand([...args, "--skip-existing"], { cwd });
    await page.reload();
    expect([await counts(), await page.isVisible("#unfinished")]).toEqual([
      ["11 restored", "1 skipped"],
      false,
    ]);
    await press(page, "Home");
    expect(await page.textContent("#details")).toContain("From the run of");
    expect(await page.$eval(".before img", (image) => image.decode().then(() => image.naturalWidth))).toBe(
      120,
    );
  });
});
