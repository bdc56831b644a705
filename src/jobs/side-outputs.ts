import { extname } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { RestoreError } from "../engine/errors.js";
import type { Outcome } from "../engine/pipeline/options.js";
import type { Blur } from "../engine/psf/psf.js";
import { POINT } from "../engine/psf/taps.js";
import { writeAtomically } from "../io/atomic.js";
import { isPicturePath, isUnsupportedPicturePath } from "../io/formats.js";
import { savePsf, saveVolumePsf } from "../io/psf/save.js";

type Saved = Pick<Blur, "psf" | "field">;

const NO_BLUR: Saved = { psf: POINT };

/** `restore --trace a.png b.png` takes the flag for a switch, and would put the trace in place of a.png. */
export function checkTracePath(path: string): void {
  if (!isPicturePath(path) && !isUnsupportedPicturePath(path)) return;
  throw new RestoreError("INVALID_OPTION", `${path}: a trace is no picture; name it as in --trace steps.csv`);
}

/** Writes `iteration,f,potential`, after a column for the page where there are several. */
export function saveTrace(path: string, pages: Outcome[]): Promise<void> {
  const paged = pages.length > 1;
  // The planes of a volume share one trace.
  const rows = pages.flatMap(({ trace, stack }, index) =>
    (stack && stack.pages[0] !== index ? [] : trace).map(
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
export async function savePsfs(path: string, pages: Outcome[]): Promise<string[]> {
  if (pages[0].blur?.volume) return saveVolumePsfs(path, pages).then(() => []);
  const [first, ...others] = pages.map(
    ({ blur }): Saved => (blur ? { psf: blur.psf, field: blur.field } : NO_BLUR),
  );
  const notices = await savePsf(path, first);
  for (const [index, blur] of others.entries()) {
    if (!isDeepStrictEqual(blur, first)) notices.push(...(await savePsf(pagePath(path, index + 2), blur)));
  }
  return notices;
}

/** Each is saved once, for the first page that it serves. */
async function saveVolumePsfs(path: string, pages: Outcome[]): Promise<void> {
  const volumes = pages.map(({ blur }) => blur?.volume);
  for (const [index, volume] of volumes.entries())
    if (volume && volumes.indexOf(volume) === index)
      await saveVolumePsf(index ? pagePath(path, index + 1) : path, volume);
}

function pagePath(path: string, page: number): string {
  const extension = extname(path);
  return `${path.slice(0, path.length - extension.length)}.page${page}${extension}`;
}

/** For NAME.pageN.EXT, the NAME.EXT whose later pages would be saved there. */
export function firstPagePath(path: string): string | undefined {
  const parts = /^(.*)\.page\d+(\.[^./\\]*)?$/s.exec(path);
  return parts ? parts[1] + (parts[2] ?? "") : undefined;
}
