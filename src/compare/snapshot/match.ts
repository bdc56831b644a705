import { existsSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { RestoreError } from "../../checks/errors.js";
import { narrowest } from "../../io/index.js";
import { realPath } from "../../jobs/paths.js";
import { compareSides } from "../comparison.js";
import { drawDifferences } from "../draw-differences.js";
import { baselineFormat, saveDiff, saveSamples } from "../save.js";
import { readSide, type Side } from "../source.js";
import type { Tolerance } from "../tolerance.js";

/** Which snapshots may be written: vitest's "all" under -u, "none" in CI, and otherwise "new". */
export type UpdateMode = "all" | "new" | "none";

export type Match = { outcome: "added" | "updated" | "matched" } | { outcome: "unmatched"; message: string };

/** An attempt at a test. */
export interface Caller {
  testId: string;
  testName: string;
  attempt: string;
}

const EXTENSIONS: Record<string, string> = { png: ".png", tiff: ".tif", fits: ".fits" };
const FAILURES_FOLDER = "__diff__";
const FAILURE_ENDINGS = [".diff.png", ...Object.values(EXTENSIONS).map((extension) => `.actual${extension}`)];

/** The snapshots of one test file, for one run of it. */
export class Snapshots {
  readonly #mode: UpdateMode;
  /** Who wrote or matched each file. Another picture under the same name must not replace it, even with -u. */
  readonly #holders = new Map<string, Caller>();
  /** The test whose failure lies in the folder of failures, by stem. */
  readonly #failedTests = new Map<string, string>();
  #turn: Promise<unknown> = Promise.resolve();

  constructor(mode: UpdateMode) {
    this.#mode = mode;
  }

  /** Holds `actual` to the snapshot at `stem`, a path without its extension. Concurrent tests take turns. */
  match(actual: Side, stem: string, tolerance: Tolerance, caller: Caller): Promise<Match> {
    const match = this.#turn.then(() => this.#match(actual, stem, tolerance, caller));
    this.#turn = match.catch(() => {});
    return match;
  }

  async #match(given: Side, stem: string, tolerance: Tolerance, caller: Caller): Promise<Match> {
    const actual = asStored(given);
    const path = stem + EXTENSIONS[baselineFormat(actual)];
    // A picture that has turned float must meet its old snapshot, and not pass as a new one.
    const stored = [path, ...Object.values(EXTENSIONS).map((extension) => stem + extension)].find(existsSync);
    const holder = stored ? this.#holderOf(stored, caller) : undefined;
    const mayWrite = stored ? this.#mode === "all" && !holder : this.#mode !== "none";
    const failureStem = join(dirname(stem), FAILURES_FOLDER, basename(stem));
    if ((this.#failedTests.get(stem) ?? caller.testId) === caller.testId)
      for (const ending of FAILURE_ENDINGS) await rm(failureStem + ending, { force: true });

    const expected = stored ? await readSnapshot(stored, mayWrite) : undefined;
    const comparison = expected && (await compareSides(expected, actual, tolerance));
    if (stored && comparison?.same) {
      this.#holders.set(realPath(stored), holder ?? caller);
      return { outcome: "matched" };
    }
    if (mayWrite) {
      await saveSamples(path, actual);
      if (stored && stored !== path) await rm(stored);
      this.#holders.set(realPath(path), caller);
      return { outcome: stored ? "updated" : "added" };
    }

    this.#failedTests.set(stem, caller.testId);
    const actualPath = `${failureStem}.actual${path.slice(stem.length)}`;
    await saveSamples(actualPath, actual);
    await writeFile(join(dirname(actualPath), ".gitignore"), "*\n");
    if (!expected || !comparison) {
      return unmatched(
        "The image snapshot does not exist, and none is written in CI.",
        `  snapshot: ${path}`,
        `  actual:   ${actualPath}`,
        "Run vitest outside CI or with -u, and commit the snapshot.",
      );
    }
    const { page, differences, summary } = comparison;
    const diff = await drawDifferences(expected.pages[page], actual.pages[page], tolerance, differences);
    await saveDiff(`${failureStem}.diff.png`, diff, narrowest(expected.access, actual.access));
    return unmatched(
      `The image differs from its snapshot: ${summary}`,
      `  snapshot: ${stored}`,
      `  actual:   ${actualPath}`,
      `  diff:     ${failureStem}.diff.png`,
      holder
        ? `The test ${JSON.stringify(holder.testName)} has another picture under this name. Give each its own.`
        : "If the change is intended, run vitest with -u.",
    );
  }

  /** A test that is tried again starts afresh. */
  #holderOf(path: string, { testId, attempt }: Caller): Caller | undefined {
    const holder = this.#holders.get(realPath(path));
    return holder?.testId === testId && holder.attempt !== attempt ? undefined : holder;
  }
}

const unmatched = (...lines: string[]): Match => ({ outcome: "unmatched", message: lines.join("\n") });

/** Only a PNG names its colours by other means than a profile, and a picture must match the snapshot made of it. */
function asStored(side: Side): Side {
  return baselineFormat(side) === "png"
    ? side
    : { ...side, spaces: side.spaces?.map(({ icc }) => ({ icc })) };
}

/** A damaged snapshot is an error, unless it is about to be replaced. */
async function readSnapshot(path: string, isReplaceable: boolean): Promise<Side | undefined> {
  try {
    return await readSide(path, path);
  } catch (error) {
    if (isReplaceable && error instanceof RestoreError) return undefined;
    throw error;
  }
}
