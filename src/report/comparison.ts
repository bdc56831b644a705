import { changedAreas } from "../compare/changed-areas.js";
import { formatCount, formatPsnr, formatSize } from "../compare/comparison.js";
import type { FilePair } from "../compare/folders/plan.js";
import type { PairFinding, PairResult } from "../compare/folders/run.js";
import { narrowest } from "../io/index.js";
import { commandLine } from "./command-line.js";
import { problemEntry, type ReportEntry } from "./entry.js";
import { describeImage, PictureStore } from "./pictures.js";
import { Report } from "./report.js";

export interface ComparisonReport {
  /** Where the pictures cannot be written, it lists the verdict alone, and throws. */
  add(finding: PairFinding): Promise<void>;
  /** Writes the page, and returns its path. */
  close(): Promise<string>;
}

export async function openComparisonReport(
  folder: string,
  pairs: FilePair[],
  words: string[],
): Promise<ComparisonReport> {
  const report = await Report.open(folder, {
    kind: "compare",
    words,
    names: pairs.map(({ name }) => name),
    sources: pairs.flatMap(({ expected, actual }) => [expected, actual]),
  });
  return {
    async add(finding) {
      const { name, status, message } = finding.result;
      const verdict = {
        ...problemEntry(name, status, message),
        advice: adviceOn(finding.result, report.shorten),
      };
      let shown: Partial<ReportEntry> | undefined;
      try {
        shown = await showFinding(folder, finding);
      } finally {
        report.set(name, [{ ...verdict, ...shown }]);
      }
    },
    close: () => report.close(),
  };
}

function adviceOn(
  { status, expected, actual }: PairResult,
  shorten: (path: string) => string,
): ReportEntry["advice"] {
  if (status === "missing")
    return { text: `Make the picture again or, if it should go, delete ${expected}.` };
  if (status !== "different" && status !== "extra") return undefined;
  const paths = [expected, actual].map((path) => shorten(path).replace(/^-/, "./-"));
  return {
    text: "To accept every change, add --update to the run's command. To accept this picture alone:",
    command: commandLine(["compare", ...paths, "--update"]),
  };
}

/** Writes the pictures into the report's folder, none of them lossy, and returns what the entry shows of them. */
async function showFinding(folder: string, finding: PairFinding): Promise<Partial<ReportEntry>> {
  const { comparison, diff } = finding;
  const page = comparison?.page ?? 0;
  const sides = [finding.expected, finding.actual];
  const [expected, actual] = sides.map((side) => side?.pages[page]);
  const [before, after] = sides.map((side) => side?.spaces?.[page]);
  const store = new PictureStore(folder, narrowest(...sides.map((side) => side?.access)));
  // A screen may clip the colours of a wide profile, and a change with them. So it gets a profile only where that is the change.
  const { pictures, notes } = await store.writeLayers(
    { before: diff || !actual ? expected : undefined, after: actual, diff },
    { spaces: comparison?.inOtherSpace ? { before, after } : undefined },
  );
  if (diff && [expected, actual].some((image) => image && image.data.BYTES_PER_ELEMENT > 1))
    notes.push("A screen shows 8 bits. Difference marks finer changes too.");
  if (diff)
    notes.push(
      "Difference: red pixels differ, amber ones are within the tolerance, and blue ones are ignored.",
    );

  const figures: ReportEntry["figures"] = [];
  if (expected) figures.push(["Expected", describeImage(expected)]);
  if (actual) figures.push(["Actual", describeImage(actual)]);
  if (!comparison?.figures) return { pictures, notes, figures };
  const { differentPixels, totalPixels, psnr, ssim } = comparison.figures;
  const differingShare = differentPixels / (totalPixels || 1);
  figures.push(
    [
      "Differing pixels",
      `${formatCount(differentPixels)} (${Number((100 * differingShare).toPrecision(3))}%)`,
    ],
    ["PSNR", formatPsnr(psnr)],
    ["SSIM", ssim.toFixed(4)],
  );
  const areas = comparison.differences ? changedAreas(comparison.differences) : [];
  if (areas.length === 1)
    figures.push(["Changed area", `${formatSize(areas[0])} at ${areas[0].left}, ${areas[0].top}`]);
  if (areas.length > 1) figures.push(["Changed areas", String(areas.length)]);
  return { pictures, notes, figures, areas, measures: { differingShare } };
}
