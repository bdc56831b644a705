import { RestoreError } from "../../checks/errors.js";
import { comparePair, type Finding, NO_FIGURES, type PairSettings } from "../compare.js";
import type { CompareResult, CompareStatus } from "../options.js";
import type { FilePair } from "./plan.js";

/** One line of `--json`. */
export interface PairResult extends Omit<CompareResult, "status"> {
  name: string;
  expected: string;
  actual: string;
  status: CompareStatus | "failed";
}

export interface PairFinding extends Omit<Finding, "result"> {
  result: PairResult;
}

/** Compares a pair at a time. A fault becomes a result, so that the other pairs go on. */
export async function* compareFiles(pairs: FilePair[], settings: PairSettings): AsyncGenerator<PairFinding> {
  for (const { name, expected, actual, diff, fault } of pairs) {
    const names = { name, expected, actual };
    try {
      if (fault) throw new RestoreError("UNREADABLE_INPUT", fault);
      const finding = await comparePair(expected, actual, { ...settings, diff });
      yield { ...finding, result: { ...finding.result, ...names } };
    } catch (error) {
      const { message } = error as Error;
      yield { result: { ...names, status: "failed", message, ...NO_FIGURES, diff: null } };
    }
  }
}
