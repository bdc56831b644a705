import { basename } from "node:path";
import { RestoreError } from "../checks/errors.js";
import { checkRules } from "../checks/rules.js";
import type { RawImage } from "../engine/image.js";
import { formatOfPath } from "../io/formats.js";
import { narrowest } from "../io/index.js";
import { type FileUse, refuseClashes } from "../jobs/outputs/clashes.js";
import { refuseToReplace } from "../jobs/outputs/replace.js";
import { statOf } from "../jobs/paths.js";
import { type Comparison, compareSides } from "./comparison.js";
import { drawDifferences } from "./draw-differences.js";
import { COMPARE_RULES, type CompareOptions, type CompareResult, type CompareStatus } from "./options.js";
import { removeDiff, saveCopy, saveDiff } from "./save.js";
import { readSide, type Side, type Source } from "./source.js";

/** A result, and what there is to show of it. */
export interface Finding {
  result: CompareResult;
  expected?: Side;
  actual?: Side;
  comparison?: Comparison;
  diff?: RawImage;
}

export interface PairSettings extends CompareOptions {
  /** Write no diff of pictures that agree, and remove an earlier one. */
  onlyFailingDiff?: boolean;
  /** The finding is to be looked at, so it needs its pictures whatever the verdict. */
  isShown?: boolean;
}

export const NO_FIGURES = { differentPixels: null, totalPixels: null, psnr: null, ssim: null };

const wrongUsage = (message: string) => new RestoreError("INVALID_OPTION", message);
const pathOf = (source: Source) => (typeof source === "string" ? source : null);
const isAbsent = (source: Source) => typeof source === "string" && !statOf(source);

/** The library's `compare`. It throws where a picture cannot be read or written. */
export async function compareSources(
  expected: Source,
  actual: Source,
  given: CompareOptions = {},
): Promise<CompareResult> {
  const options = checkRules(COMPARE_RULES, given);
  const { diff, update } = options;
  if (update && !pathOf(expected)) throw wrongUsage("update needs the expected picture as a path");
  checkDiffPath(diff);
  refuseClashes(usesOfPair({ expected: pathOf(expected), actual: pathOf(actual), diff }, "the diff"));
  return (await comparePair(expected, actual, options)).result;
}

export function checkDiffPath(diff: string | undefined): void {
  if (diff && !formatOfPath(diff))
    throw wrongUsage(`${diff}: the diff of two files is a picture, such as diff.png`);
}

export function usesOfPair(
  paths: Partial<Record<"expected" | "actual" | "diff", string | null>>,
  diffRole: string,
): FileUse[] {
  const uses = [
    { path: paths.expected, role: "an expected picture", access: "read" },
    { path: paths.actual, role: "an actual picture", access: "read" },
    { path: paths.diff, role: diffRole, access: "write" },
  ];
  return uses.filter((use): use is FileUse => Boolean(use.path));
}

/** Compares one pair, and writes what is asked for. */
export async function comparePair(
  expectedSource: Source,
  actualSource: Source,
  settings: PairSettings,
): Promise<Finding> {
  const paths = { expected: pathOf(expectedSource), actual: pathOf(actualSource) };
  const named = paths.actual ?? paths.expected;
  const resultOf = (status: CompareStatus, message: string): CompareResult => ({
    name: named && basename(named),
    ...paths,
    status,
    message,
    ...NO_FIGURES,
    diff: null,
  });
  const readExpected = () => readSide(expectedSource, "the expected picture");
  const readActual = () => readSide(actualSource, "the actual picture");

  const inputs = Object.values(paths).filter((path) => path !== null);
  const checkDiff = (path: string) =>
    refuseToReplace(path, { kind: "difference", inputs, overwrite: settings.overwrite });
  if (settings.diff) await (settings.onlyFailingDiff ? removeDiff : checkDiff)(settings.diff);

  // It stays a difference under `update`: the run that makes it may have failed or stopped.
  if (isAbsent(actualSource)) {
    const expected = settings.isShown ? await readExpected().catch(() => undefined) : undefined;
    return { result: resultOf("missing", `there is no ${paths.actual}`), expected };
  }
  const [expected, actual] = await Promise.all([
    isAbsent(expectedSource) ? undefined : readExpected(),
    readActual(),
  ]);
  const finding: Finding = { result: resultOf("extra", `there is no ${paths.expected}`), expected, actual };
  if (expected) {
    const comparison = await compareSides(expected, actual, settings);
    const { same, isExact, summary, figures, page, differences } = comparison;
    const path = same && settings.onlyFailingDiff ? undefined : settings.diff;
    if (path || (settings.isShown && (!isExact || settings.ignore?.length)))
      finding.diff = await drawDifferences(expected.pages[page], actual.pages[page], settings, differences);
    if (path && finding.diff) {
      await checkDiff(path);
      await saveDiff(path, finding.diff, narrowest(expected.access, actual.access));
    }
    finding.comparison = comparison;
    finding.result = { ...resultOf(same ? "same" : "different", summary), ...figures, diff: path ?? null };
  }
  if (settings.update && paths.expected && finding.result.status !== "same") {
    await saveCopy(paths.expected, actual);
    finding.result.status = "updated";
  }
  return finding;
}
