import type { Command } from "commander";
import type { PairResult, PairStatus } from "../../compare/folders/compare-file.js";
import { TOLERANCE_RULES, type Tolerance } from "../../compare/tolerance.js";
import { EXIT_FAILED } from "../exit.js";
import { printJson, say } from "../terminal.js";
import { numberParser, parsePath, wordParser } from "../values.js";

interface CompareFlags extends Tolerance {
  diff?: string;
  report?: string;
  update?: boolean;
  json?: boolean;
  quiet?: boolean;
}

const PASSING: PairStatus[] = ["same", "updated"];

const EXAMPLES = `
Folders are compared with their sub-folders, and a missing or extra picture is a difference.
Exit 0: the same. 1: different, or a file failed. 2: wrong usage.

Examples:
  restore compare expected.png actual.png --diff diff.png
  restore compare golden/ sharp/ --report report/
  restore compare golden/ sharp/ --threshold 0.02 --max-diff 0.1%
  restore compare golden/ sharp/ --update`;

const parseMaxDiff = (text: string) =>
  (text.includes("%") ? wordParser : numberParser)(TOLERANCE_RULES.maxDiff)(text);

export function addCompareCommand(program: Command): void {
  program
    .command("compare")
    .description("compare two pictures, or two folders of them, at full depth")
    .argument("<expected>", "the picture or folder that is known to be right", parsePath)
    .argument("<actual>", "the picture or folder to check", parsePath)
    .option(
      "--threshold <x>",
      "how far a pixel may move before it differs, 0 to 1 (default: 0)",
      numberParser(TOLERANCE_RULES.threshold),
    )
    .option(
      "--max-diff <n>",
      "how many pixels may differ, such as 100 or 0.5% (default: 0; with --min-psnr, any)",
      parseMaxDiff,
    )
    .option("--min-psnr <dB>", "the lowest PSNR that passes", numberParser(TOLERANCE_RULES.minPsnr))
    .option("--diff <path>", "draw the differing pixels: a picture, or a folder for two folders", parsePath)
    .option("--report <folder>", "write a page that shows every pair", parsePath)
    .option(
      "-u, --update",
      "accept the actual pictures: copy them over the expected ones; nothing is removed",
    )
    .option("--json", "print a line of JSON for each pair")
    .option("-q, --quiet", "print only differences and errors")
    .addHelpText("after", EXAMPLES)
    .action(compare);
}

async function compare(expected: string, actual: string, flags: CompareFlags): Promise<void> {
  const { threshold, maxDiff, minPsnr, diff, report, update, json, quiet } = flags;
  const { runComparison } = await import("../../compare/folders/run.js");
  const tally = new Map<PairStatus, number>();
  const onResult = (result: PairResult, inFolders: boolean) => {
    const passes = PASSING.includes(result.status);
    if (!passes) process.exitCode = EXIT_FAILED;
    if (inFolders) tally.set(result.status, (tally.get(result.status) ?? 0) + 1);
    if (json) printJson(result);
    const isWorthALine = !quiet && !(inFolders && result.status === "same");
    if (!passes || isWorthALine) say(describe(result));
  };
  const page = await runComparison(
    { expected, actual, diff, report, update },
    { threshold, maxDiff, minPsnr },
    onResult,
  );
  if (quiet) return;
  if (tally.size > 0) say([...tally].map(([status, number]) => `${number} ${status}`).join(", "));
  if (page) say(`report: ${page}`);
}

function describe({ status, name, expected, message, diff }: PairResult): string {
  if (status === "failed") return `error: ${message}`;
  if (status === "updated") return `${status}: ${expected}`;
  return `${status}: ${name}: ${message}${diff ? `; diff: ${diff}` : ""}`;
}
