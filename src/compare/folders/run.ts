import { openReport } from "../../report/report.js";
import type { Tolerance } from "../tolerance.js";
import { compareFile, type PairResult } from "./compare-file.js";
import { type CompareTargets, planComparison } from "./plan.js";

/** Compares two files or two folders, a pair at a time. Returns the report's page, if one was asked for. */
export async function runComparison(
  targets: CompareTargets,
  tolerance: Tolerance,
  onResult: (result: PairResult, inFolders: boolean) => void,
): Promise<string | undefined> {
  const { pairs, inFolders } = planComparison(targets);
  const report = targets.report ? await openReport(targets.report, "compare") : undefined;
  const settings = { tolerance, update: targets.update, report: targets.report, alwaysDiff: !inFolders };
  for (const pair of pairs) {
    const { result, entry } = await compareFile(pair, settings);
    if (entry) report?.add([entry]);
    onResult(result, inFolders);
  }
  return report?.close();
}
