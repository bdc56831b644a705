import { existsSync } from "node:fs";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { RestoreError } from "../../engine/errors.js";
import type { RawImage } from "../../engine/image.js";
import { readPicture, writePicture } from "../../io/index.js";
import { exactFormat } from "../../library/exact-format.js";
import { comparePages } from "../comparison.js";
import { drawDifferences } from "../differences.js";
import type { Tolerance } from "../tolerance.js";

/** Which snapshots may be written: vitest's "all" under -u, "none" in CI, and otherwise "new". */
export type UpdateMode = "all" | "new" | "none";

type Match = { outcome: "added" | "updated" | "matched" } | { outcome: "unmatched"; message: string };

const EXTENSIONS = { png: ".png", tiff: ".tif" };
const FAILURES_FOLDER = "__diff__";

/** Holds `pages` to the snapshot at `stem`, a path without its extension. */
export async function matchSnapshot(
  pages: RawImage[],
  stem: string,
  tolerance: Tolerance,
  mode: UpdateMode,
): Promise<Match> {
  const extension = EXTENSIONS[exactFormat(pages)];
  // A picture that has turned float must meet its old snapshot, and not pass as a new one.
  const stored = [extension, ...Object.values(EXTENSIONS)].map((ending) => stem + ending).find(existsSync);
  const failureStem = join(dirname(stem), FAILURES_FOLDER, basename(stem));
  for (const ending of [".diff.png", ".actual.png", ".actual.tif"])
    await rm(failureStem + ending, { force: true });

  const expected = stored && (await readSnapshot(stored, mode));
  const comparison = expected ? comparePages(expected, pages, tolerance) : undefined;
  if (comparison?.same) return { outcome: "matched" };
  if (mode === "all" || (mode === "new" && !stored)) {
    await save(stem + extension, pages);
    if (stored && stored !== stem + extension) await rm(stored);
    return { outcome: stored ? "updated" : "added" };
  }

  const actual = `${failureStem}.actual${extension}`;
  await save(actual, pages);
  await writeFile(join(dirname(actual), ".gitignore"), "*\n");
  if (!expected || !comparison) {
    return unmatched(
      "The image snapshot does not exist, and none is written in CI.",
      `  snapshot: ${stem}${extension}`,
      `  actual:   ${actual}`,
      "Run vitest outside CI or with -u, and commit the snapshot.",
    );
  }
  const diff = `${failureStem}.diff.png`;
  await save(diff, [
    drawDifferences(expected[comparison.page], pages[comparison.page], tolerance.threshold ?? 0),
  ]);
  return unmatched(
    `The image differs from its snapshot: ${comparison.summary}`,
    `  snapshot: ${stored}`,
    `  actual:   ${actual}`,
    `  diff:     ${diff}`,
    "If the change is intended, run vitest with -u.",
  );
}

const unmatched = (...lines: string[]): Match => ({ outcome: "unmatched", message: lines.join("\n") });

/** A damaged snapshot is an error, unless it is about to be replaced. */
async function readSnapshot(path: string, mode: UpdateMode): Promise<RawImage[] | undefined> {
  try {
    return (await readPicture(path)).pages;
  } catch (error) {
    if (mode === "all" && error instanceof RestoreError) return undefined;
    throw error;
  }
}

async function save(path: string, pages: RawImage[]): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writePicture(path, pages);
}
