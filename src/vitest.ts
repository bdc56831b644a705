import { basename, dirname, join } from "node:path";
import { expect, type RunnerTestCase } from "vitest";
import { matchSnapshot, type UpdateMode } from "./compare/snapshot/match.js";
import { SnapshotNumbers, snapshotName } from "./compare/snapshot/names.js";
import { TOLERANCE_RULES, type Tolerance } from "./compare/tolerance.js";
import { RestoreError } from "./engine/errors.js";
import type { RawImage } from "./engine/image.js";
import { checkRules } from "./engine/rules.js";
import { loadInput } from "./library/input.js";
import type { ImageInput, RestoreResult } from "./library/types.js";

export interface ImageSnapshotOptions extends Tolerance {
  /** The snapshot's file name, without an extension. By default it comes from the test's name. */
  name?: string;
}

// vitest's assertions extend Chai's. Its own `Matchers` has other type parameters in each major version.
declare global {
  namespace Chai {
    interface Assertion {
      /** Holds a picture (a path, a Buffer, raw samples or a result of `restore`) to its snapshot. Must be awaited. */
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

/** By vitest's snapshot state, of which there is one for each run of a test file. */
const numbersByFile = new WeakMap<object, SnapshotNumbers>();

expect.extend({
  async toMatchImageSnapshot(received: ImageInput | RestoreResult, options: ImageSnapshotOptions = {}) {
    const { isNot, testPath, currentTestName, snapshotState } = this;
    const task = this.task ?? testInVitest3();
    if (isNot) throw misuse("cannot be used with .not");
    if (!task || !testPath || !currentTestName) throw misuse("can only be used inside a test");
    const { name, ...tolerance } = checkRules(RULES, options);
    if (!this.task && task.concurrent && !name)
      throw misuse("needs a name in a concurrent test, before vitest 4");

    // Numbered before the first await, so that the order of the calls decides.
    const numbers = numbersByFile.get(snapshotState) ?? new SnapshotNumbers();
    numbersByFile.set(snapshotState, numbers);
    const attempt = `${task.result?.repeatCount ?? 0} ${task.result?.retryCount ?? 0}`;
    const fileName = name ?? snapshotName(currentTestName, numbers.next(currentTestName, task.id, attempt));
    const stem = join(dirname(testPath), SNAPSHOTS_FOLDER, basename(testPath), fileName);

    // The public getter for this field came only with vitest 4.1.
    const mode = (snapshotState as unknown as { _updateSnapshot: UpdateMode })._updateSnapshot;
    const match = await matchSnapshot(await pagesOf(received), stem, tolerance, mode);
    snapshotState[match.outcome].increment(task.id);
    return { pass: match.outcome !== "unmatched", message: () => ("message" in match ? match.message : "") };
  },
});

/** vitest 3 does not yet hand a matcher its test. */
function testInVitest3(): RunnerTestCase | undefined {
  const current = Reflect.get(globalThis, "__vitest_worker__")?.current;
  return current?.type === "test" ? current : undefined;
}

function misuse(cause: string): RestoreError {
  return new RestoreError("INVALID_OPTION", `toMatchImageSnapshot ${cause}`);
}

async function pagesOf(received: ImageInput | RestoreResult): Promise<RawImage[]> {
  if (Array.isArray(Object(received).pages))
    return (received as RestoreResult).pages.map(({ image }) => image);
  return (await loadInput(received as ImageInput)).pages;
}
