import type { Command } from "commander";
import type { PairResult } from "../../compare/folders/run.js";
import type { CompareOptions } from "../../compare/options.js";
import { TOLERANCE_RULES } from "../../compare/tolerance.js";
import type { Region } from "../../engine/image.js";
import { EXIT_FAILED } from "../exit.js";
import { Interrupt } from "../interrupt.js";
import { otherFiles } from "../messages.js";
import { printJson, say } from "../terminal.js";
import { numberParser, parseCrop, parsePath, wordParser } from "../values.js";

interface CompareFlags extends CompareOptions {
  report?: string;
  json?: boolean;
  quiet?: boolean;
}

type Tally = Map<PairResult["status"], number>;

const PASSING: PairResult["status"][] = ["same", "updated"];

const EXAMPLES = `
Folders are compared with their sub-folders, and a missing or extra picture is
a difference. Exit 0: the same. 1: different, or a file failed. 2: wrong usage.

Examples:
  restore compare expected.png actual.png --diff diff.png
  restore compare golden/ sharp/ --report report/
  restore compare golden/ sharp/ --ignore 0,0,200,40 --max-diff 0.1%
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
      "how far a channel may move before its pixel differs, from 0 (default) to 1, black to white",
      numberParser(TOLERANCE_RULES.threshold),
    )
    .option(
      "--max-diff <n>",
      "how many pixels may differ, such as 100 or 0.5% (default: 0; with --min-psnr, any)",
      parseMaxDiff,
    )
    .option("--min-psnr <dB>", "the lowest PSNR that passes", numberParser(TOLERANCE_RULES.minPsnr))
    .option("--ignore <X,Y,W,H>", "leave out this part; may be repeated", (text, earlier: Region[] = []) => [
      ...earlier,
      parseCrop(text) as Region,
    ])
    .option("--allow-antialiasing", "let pixels differ that only smooth a hard edge")
    .option("--diff <path>", "draw the differing pixels: a picture, or a folder for two folders", parsePath)
    .option("--overwrite", "let --diff replace a file that is not an earlier diff")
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
  const { report: folder, json, quiet, ...options } = flags;
  const { planComparison } = await import("../../compare/folders/plan.js");
  const { compareFiles } = await import("../../compare/folders/run.js");
  const { pairs, inFolders, passedOver } = planComparison({ expected, actual, ...flags });
  const interrupt = new Interrupt();
  if (inFolders) interrupt.listen();
  const report =
    folder === undefined
      ? undefined
      : await (await import("../../report/comparison.js")).openComparisonReport(
          folder,
          pairs,
          process.argv.slice(2),
        );

  const tally: Tally = new Map();
  let unreached = pairs.length;
  for await (const finding of compareFiles(pairs, {
    ...options,
    onlyFailingDiff: inFolders,
    isShown: Boolean(report),
  })) {
    const { result } = finding;
    const passes = PASSING.includes(result.status);
    if (!passes) process.exitCode = EXIT_FAILED;
    tally.set(result.status, (tally.get(result.status) ?? 0) + 1);
    unreached--;
    if (json) printJson(result);
    if (!passes || !(quiet || (inFolders && result.status === "same"))) say(describe(result));
    await report?.add(finding).catch((error) => {
      say(`error: ${error.message}; ${result.name} has no pictures in the report`);
      process.exitCode = EXIT_FAILED;
    });
    if (interrupt.signal.aborted) break;
  }

  const counts = [...tally].map(([status, count]) => `${count} ${status}`);
  if (unreached > 0) say(`stopped early: ${[...counts, `${unreached} not reached`].join(", ")}`);
  else if (inFolders && !quiet) say(counts.join(", ") + otherFiles(passedOver));
  if (tally.has("different") || tally.has("extra"))
    say("to accept the actual pictures, add --update to this command");
  const page = await report?.close();
  if (page && !quiet) say(`report: ${page}`);
  await interrupt.finish();
}

function describe({ status, name, expected, message, diff }: PairResult): string {
  if (status === "failed") return `error: ${message}`;
  if (status === "updated") return `${status}: ${expected}`;
  const advice = status === "missing" ? `; make it again, or delete ${expected} if it should go` : "";
  return `${status}: ${name}: ${message}${diff ? `; diff: ${diff}` : advice}`;
}
