import { readFile } from "node:fs/promises";
import { RestoreError } from "../../checks/errors.js";
import type { Outcome } from "../../engine/pipeline/options.js";
import { isPdfPath, isPicturePath, isUnsupportedPicturePath } from "../../io/formats.js";
import { type Access, writeAtomically } from "../../io/index.js";

const HEADER = "iteration,f,potential";

/** `restore --trace a.png b.png` takes the flag for a switch, and would put the trace in place of a.png. */
export function checkTracePath(path: string): void {
  if (!isPicturePath(path) && !isPdfPath(path) && !isUnsupportedPicturePath(path)) return;
  throw new RestoreError("INVALID_OPTION", `${path}: a trace is no picture; name it as in --trace steps.csv`);
}

/** Writes `iteration,f,potential`, after a column for the page where there are several. */
export function saveTrace(
  path: string,
  pages: Pick<Outcome, "trace" | "stack">[],
  access?: Access,
): Promise<void> {
  const paged = pages.length > 1;
  // The planes of a volume share one trace.
  const rows = pages.flatMap(({ trace, stack }, index) =>
    (stack && stack.pages[0] !== index ? [] : trace).map(
      ({ iteration, f, potential }) => `${paged ? `${index + 1},` : ""}${iteration},${f},${potential}\n`,
    ),
  );
  return writeAtomically(path, [Buffer.from(`${paged ? "page," : ""}${HEADER}\n${rows.join("")}`)], access);
}

/** CSV has no place for a record that its readers would pass over, so a trace is known by holding nothing but its table. */
export async function isTrace(path: string): Promise<boolean> {
  const [header, ...rows] = (await readFile(path, "latin1").catch(() => "")).split("\n");
  if (![HEADER, `page,${HEADER}`].includes(header) || rows.pop() !== "") return false;
  const columns = header.split(",").length;
  return rows
    .map((row) => row.split(","))
    .every((cells) => cells.length === columns && cells.every((cell) => String(Number(cell)) === cell));
}
