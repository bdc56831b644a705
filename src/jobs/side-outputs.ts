import { extname } from "node:path";
import { RestoreError } from "../engine/errors.js";
import type { Outcome } from "../engine/pipeline/options.js";
import type { Psf } from "../engine/psf/psf.js";
import { writeAtomically } from "../io/atomic.js";
import { isPicturePath, isUnsupportedPicturePath } from "../io/formats.js";
import { savePsf } from "../io/psf/save.js";

const NO_BLUR: Psf = { width: 1, height: 1, data: Float64Array.of(1) };

/** `restore --trace a.png b.png` takes the flag for a switch, and would put the trace in place of a.png. */
export function checkTracePath(path: string): void {
  if (!isPicturePath(path) && !isUnsupportedPicturePath(path)) return;
  throw new RestoreError("INVALID_OPTION", `${path}: a trace is no picture; name it as in --trace steps.csv`);
}

/** Writes `iteration,f,potential`, after a column for the page where there are several. */
export function saveTrace(path: string, pages: Outcome[]): Promise<void> {
  const paged = pages.length > 1;
  const rows = pages.flatMap(({ trace }, index) =>
    trace.map(
      ({ iteration, f, potential }) => `${paged ? `${index + 1},` : ""}${iteration},${f},${potential}\n`,
    ),
  );
  return writeAtomically(path, [
    Buffer.from(`${paged ? "page," : ""}iteration,f,potential\n${rows.join("")}`),
  ]);
}

/**
 * Saves the first page's PSF under `path`, and that of each page that differs as NAME.pageN.EXT.
 * Where no blur was found it is the one-pixel PSF, which reproduces that result too.
 */
export async function savePsfs(path: string, pages: Outcome[]): Promise<void> {
  const [first, ...others] = pages.map(({ blur }) => blur?.psf ?? NO_BLUR);
  await savePsf(path, first);
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  for (const [index, psf] of others.entries()) {
    if (!isSamePsf(psf, first)) await savePsf(`${stem}.page${index + 2}${extension}`, psf);
  }
}

/** For NAME.pageN.EXT, the NAME.EXT whose later pages would be saved there. */
export function firstPagePath(path: string): string | undefined {
  const parts = /^(.*)\.page\d+(\.[^./\\]*)?$/s.exec(path);
  return parts ? parts[1] + (parts[2] ?? "") : undefined;
}

function isSamePsf(a: Psf, b: Psf): boolean {
  return a.width === b.width && a.height === b.height && a.data.every((value, at) => value === b.data[at]);
}
