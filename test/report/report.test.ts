import { readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { readPicture } from "../../src/io/index.js";
import { REPORT_FILES } from "../../src/jobs/outputs/report-folder.js";
import { Report } from "../../src/report/report.js";
import { restorationEntries } from "../../src/report/restoration.js";
import { scratchFolder } from "../support/folders.js";

const open = (folder) => Report.open(folder, { kind: "restore", words: [], names: [], sources: [] });
const row = (...values) => ({
  data: Float32Array.from(values),
  width: values.length,
  height: 1,
  channels: 1,
});

function restoration(name, pages = 1) {
  const trace = Array.from({ length: 1000 }, (_, at) => ({
    iteration: at + 1,
    f: 1000 - at,
    potential: -at,
  }));
  const outcome = {
    status: "restored",
    blur: null,
    blurSize: 0,
    confidence: null,
    regions: [],
    noise: 2,
    iterations: 1000,
    stopReason: "converged",
    trace,
    notices: [],
  };
  const after = { ...outcome, image: row(-100, 0, 150) };
  return { name, before: Array(pages).fill(row(-100, 0, 400)), after: Array(pages).fill(after), seconds: 1 };
}

test("every page gets an entry, with both pictures on one scale and a thinned trace", async () => {
  const folder = scratchFolder();
  await open(folder);
  const entries = await restorationEntries(folder, restoration("../a.tif", 2));
  expect(entries.map(({ name }) => name)).toEqual(["../a.tif, page 1", "../a.tif, page 2"]);
  const { pictures, notes, trace } = entries[1];
  const shown = async ({ url }) => [...(await readPicture(join(folder, url))).pages[0].data];
  expect([await shown(pictures.before), await shown(pictures.after)].join(" ")).toBe("0,51,255 0,51,128");
  expect(notes).toEqual(["Shown with -100 as black and 400 as white."]);
  expect(trace.length).toBeLessThan(150);
  expect([trace[0][0], trace.at(-1)]).toEqual([1, [1000, 1, -999]]);
});

test("a file with no picture is listed all the same", async () => {
  const file = { ...restoration("a.pdf", 0), notices: ["it holds only text"] };
  expect(await restorationEntries(scratchFolder(), file)).toMatchObject([
    { name: "a.pdf", status: "unchanged", summary: "it holds only text" },
  ]);
});

test("a new report clears the old one's pictures, and nothing else", async () => {
  const folder = scratchFolder();
  async function write(name, level) {
    const report = await open(folder);
    const entries = await restorationEntries(folder, { ...restoration(name), before: [row(0, level, 9)] });
    report.set(name, entries);
    await report.close();
    return Object.values(entries[0].pictures).map(({ url }) => basename(url));
  }
  await write("old.tif", 1);
  writeFileSync(join(folder, REPORT_FILES, "mine.png"), "");
  const written = await write("new.tif", 2);
  expect(readdirSync(join(folder, REPORT_FILES)).sort()).toEqual([...written, "mine.png"].sort());
});
