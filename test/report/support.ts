import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { planComparison } from "../../src/compare/folders/plan.js";
import { compareFiles } from "../../src/compare/folders/run.js";
import { readPicture, writePicture } from "../../src/io/index.js";
import { openComparisonReport } from "../../src/report/comparison.js";
import { dataOfPage } from "../../src/report/html.js";
import { Report } from "../../src/report/report.js";
import { scratchFolder } from "../support/folders.js";

export const addressOf = (folder) => pathToFileURL(join(folder, "index.html")).href;
export const dataIn = (...folder) => dataOfPage(readFileSync(join(...folder, "index.html"), "utf8"));

/** Makes files from pictures or text. */
export async function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (typeof content === "string") writeFileSync(path, content);
    else await writePicture(path, [content]);
  }
  return folder;
}

/** The folder of a report on `{ name: [expected, actual] }`. */
export async function comparisonReport(pictures, tolerance = {}, cwd = scratchFolder()) {
  const [expected, actual, folder] = ["old", "new", "report"].map((name) => join(cwd, name));
  for (const [name, pair] of Object.entries(pictures))
    await writeFiles(cwd, { [`old/${name}`]: pair[0], [`new/${name}`]: pair[1] });
  const { pairs } = planComparison({ expected, actual });
  const report = await openComparisonReport(folder, pairs, ["compare", expected, actual]);
  for await (const finding of compareFiles(pairs, { ...tolerance, isShown: true })) await report.add(finding);
  await report.close();
  return folder;
}

export async function reportOf(entries, folder = scratchFolder()) {
  const report = await Report.open(folder, { kind: "compare", words: [], names: [], sources: [] });
  for (const entry of entries) report.set(entry.name, [entry]);
  await report.close();
  return folder;
}

/** What the screen shows in the picture's frame. */
export async function frameOf(page) {
  await page.evaluate(() =>
    Promise.all([...document.querySelectorAll("#picture img")].map((image) => image.decode())),
  );
  return (await readPicture(await page.locator("#frame").screenshot())).pages[0];
}

/** The red sample that the screen shows at each of these fractions of the way across the picture. */
export async function levelsAcross(page, fractions, down = 0.8) {
  const { data, width, height, channels } = await frameOf(page);
  return fractions.map(
    (across) => data[(Math.floor(height * down) * width + Math.floor(width * across)) * channels],
  );
}

export async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}
