import { createReadStream } from "node:fs";
import { RestoreError } from "../../engine/errors.js";
import { readPicture, writeAtomically, writePicture } from "../../io/index.js";
import { checkWritable, makeFolderFor, realPath, statOf } from "../../jobs/paths.js";
import { type ComparedPicture, comparisonEntry } from "../../report/comparison.js";
import { problemEntry, type ReportEntry } from "../../report/entry.js";
import { comparePages, type Figures } from "../comparison.js";
import { drawDifferences } from "../differences.js";
import type { Tolerance } from "../tolerance.js";
import type { FilePair } from "./plan.js";

export type PairStatus = "same" | "different" | "missing" | "extra" | "updated" | "failed";

/** One line of `--json`. The figures are null where there are none; JSON also turns an infinite PSNR into null. */
export type PairResult = Pick<FilePair, "name" | "expected" | "actual"> & {
  status: PairStatus;
  message: string;
  /** The diff picture, if one was written. */
  diff: string | null;
} & Record<keyof Figures, number | null>;

interface PairSettings {
  tolerance: Tolerance;
  update?: boolean;
  /** The report's folder. */
  report?: string;
  /** Write the diff even when the pictures agree, so that the file that was asked for is never a stale one. */
  alwaysDiff: boolean;
}

type Finding = Omit<ComparedPicture, "name" | "status"> & { status: PairStatus };

const NO_FIGURES = { differentPixels: null, totalPixels: null, psnr: null, ssim: null };

/** Compares one pair and writes what is asked for. A fault becomes a result, so that the other pairs go on. */
export async function compareFile(
  pair: FilePair,
  settings: PairSettings,
): Promise<{ result: PairResult; entry?: ReportEntry }> {
  const { name, expected, actual } = pair;
  const resultOf = (status: PairStatus, message: string) => ({
    name,
    expected,
    actual,
    status,
    message,
    ...NO_FIGURES,
    diff: null,
  });
  try {
    if (pair.fault) throw new RestoreError("UNREADABLE_INPUT", pair.fault);
    const found = await examine(pair, settings);
    const diff = found.diff && pair.diff;
    if (found.diff && diff) {
      checkWritable(diff);
      await makeFolderFor(diff);
      await writePicture(diff, [found.diff]);
    }
    const status = settings.update ? await accept(pair, found.status) : found.status;
    return {
      result: { ...resultOf(status, found.summary), ...found.comparison?.figures, diff: diff ?? null },
      entry: settings.report ? await comparisonEntry(settings.report, { ...found, name, status }) : undefined,
    };
  } catch (error) {
    const { message } = error as Error;
    return { result: resultOf("failed", message), entry: problemEntry(name, "failed", message) };
  }
}

async function examine(
  pair: FilePair,
  { tolerance, update, report, alwaysDiff }: PairSettings,
): Promise<Finding> {
  const firstPage = async (path: string) => (await readPicture(path)).pages[0];
  const forReport = async (path: string) => (report ? firstPage(path).catch(() => undefined) : undefined);
  if (!statOf(pair.actual)) {
    const advice = update ? `; --update removes nothing, so delete ${pair.expected} if it should go` : "";
    return {
      status: "missing",
      summary: `there is no ${pair.actual}${advice}`,
      expected: await forReport(pair.expected),
    };
  }
  if (!statOf(pair.expected)) {
    // Only a picture that can be read is accepted.
    const actual = await (update ? firstPage : forReport)(pair.actual);
    return { status: "extra", summary: `there is no ${pair.expected}`, actual };
  }
  const [expectedPages, actualPages] = await Promise.all(
    [pair.expected, pair.actual].map(async (path) => (await readPicture(path)).pages),
  );
  const comparison = comparePages(expectedPages, actualPages, tolerance);
  const [expected, actual] = [expectedPages[comparison.page], actualPages[comparison.page]];
  const wantsDiff = comparison.same ? alwaysDiff && pair.diff : pair.diff || report;
  return {
    status: comparison.same ? "same" : "different",
    summary: comparison.summary,
    comparison,
    expected,
    actual,
    diff: wantsDiff ? drawDifferences(expected, actual, tolerance.threshold ?? 0) : undefined,
  };
}

/** Copies a new picture over. A missing one stays a difference: the run that makes it may have failed or stopped. */
async function accept({ expected, actual }: FilePair, status: PairStatus): Promise<PairStatus> {
  if (status === "same" || status === "missing") return status;
  checkWritable(expected);
  await makeFolderFor(expected);
  await writeAtomically(realPath(expected), contentOf(actual));
  return "updated";
}

/** Opens the file only once it is read, so that a failure to open it has a listener. */
async function* contentOf(path: string): AsyncGenerator<Uint8Array> {
  yield* createReadStream(path);
}
