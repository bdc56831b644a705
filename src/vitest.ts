import { basename, dirname, join } from "node:path";
import { expect, type MatcherState } from "vitest";
import { RestoreError } from "./checks/errors.js";
import { checkRules } from "./checks/rules.js";
import { awaitedAtTheLatest } from "./compare/snapshot/forgotten-await.js";
import { type Match, Snapshots } from "./compare/snapshot/match.js";
import { Calls, SnapshotNumbers, snapshotName } from "./compare/snapshot/names.js";
import { readSide } from "./compare/source.js";
import { TOLERANCE_RULES, type Tolerance } from "./compare/tolerance.js";
import { sourceOf } from "./library/input.js";
import type { ImageInput, RestoreResult } from "./library/types.js";

export interface ImageSnapshotOptions extends Tolerance {
  /** The snapshot's file name, without an extension. By default it comes from the test's name. */
  name?: string;
}

// vitest's assertions extend Chai's. Its own `Matchers` has other type parameters in each major version.
declare global {
  namespace Chai {
    interface Assertion {
      /** Holds a result of `restore`, or anything that `restore` takes, to its snapshot. Await it. */
      toMatchImageSnapshot(options?: ImageSnapshotOptions): Promise<void>;
    }
  }
}

const SNAPSHOTS_FOLDER = "__image_snapshots__";
/** What every file system takes in a name. */
const PORTABLE_NAME = /^[^.<>:"/\\|?*\p{Cc}][^<>:"/\\|?*\p{Cc}]*$/u;
const RULES = {
  ...TOLERANCE_RULES,
  name: {
    expected: "a plain file name",
    holds: (value: unknown) => typeof value === "string" && PORTABLE_NAME.test(value),
  },
};

const REPEAT_HINT =
  "This call was taken to repeat one that failed. Where a retried block has several, give each a name.";

type Received = ImageInput | RestoreResult;
type Verdict = { pass: boolean; message: () => string };

interface TestFile {
  snapshots: Snapshots;
  numbers: SnapshotNumbers;
  callsByAttempt: Map<string, Calls>;
}

/** By vitest's snapshot state, of which there is one for each run of a test file. */
const testFiles = new WeakMap<object, TestFile>();

expect.extend({
  toMatchImageSnapshot(received: Received, options: ImageSnapshotOptions = {}) {
    const verdict = judge(this, received, options);
    const context = this.task?.context;
    return context ? awaitedAtTheLatest(verdict, context.onTestFinished) : verdict;
  },
});

async function judge(
  state: MatcherState,
  received: Received,
  options: ImageSnapshotOptions,
): Promise<Verdict> {
  const { isNot, soft, task, testPath, currentTestName: testName, snapshotState } = state;
  if (isNot) throw misuse("cannot be used with .not");
  if (!task || !testPath || !testName)
    throw misuse("can only be used inside a test, with vitest 4.1 or later");
  const { name, ...tolerance } = checkRules(RULES, options);
  const { snapshots, numbers, callsByAttempt } = testFileOf(snapshotState);
  const attempt = `${task.id} ${task.result?.repeatCount ?? 0} ${task.result?.retryCount ?? 0}`;
  let match!: Match;
  let hint = "";
  const holdTo = async (fileName: string) => {
    const stem = join(dirname(testPath), SNAPSHOTS_FOLDER, basename(testPath), fileName);
    const actual = await readSide(await sourceOf(received), "the picture");
    match = await snapshots.match(actual, stem, tolerance, { testId: task.id, testName, attempt });
  };
  if (name) await holdTo(name);
  else {
    const calls = callsByAttempt.get(attempt) ?? new Calls();
    callsByAttempt.set(attempt, calls);
    await calls.next(!soft, async (call, isRepeat) => {
      if (isRepeat && call > 1) hint = `\n${REPEAT_HINT}`;
      await holdTo(snapshotName(testName, numbers.numberOf(testName, task.id, call)));
      return match.outcome !== "unmatched";
    });
  }
  snapshotState[match.outcome].increment(task.id);
  return {
    pass: match.outcome !== "unmatched",
    message: () => ("message" in match ? match.message + hint : ""),
  };
}

function testFileOf(snapshotState: MatcherState["snapshotState"]): TestFile {
  const file = testFiles.get(snapshotState) ?? {
    snapshots: new Snapshots(snapshotState.snapshotUpdateState),
    numbers: new SnapshotNumbers(),
    callsByAttempt: new Map(),
  };
  testFiles.set(snapshotState, file);
  return file;
}

function misuse(cause: string): RestoreError {
  return new RestoreError("INVALID_OPTION", `toMatchImageSnapshot ${cause}`);
}
