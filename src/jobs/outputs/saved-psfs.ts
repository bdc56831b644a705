import { extname } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Blur } from "../../engine/psf/psf.js";
import { POINT } from "../../engine/psf/taps.js";
import type { Access, FileRecord } from "../../io/index.js";
import { savePsf, saveVolumePsf } from "../../io/psf/save.js";
import { recordedPsf } from "./record.js";

/** Where no blur was found the one-pixel PSF is saved, which reproduces that result too. */
const NO_BLUR: Blur = { description: "none", psf: POINT };

/**
 * The files that the pages' blurs are saved in: the first page's under `path`, and as NAME.pageN.EXT that of each page
 * that differs. A volume's is saved once, for the first page that it serves.
 */
export function psfsByPath(path: string, pages: { blur: Blur | null }[]): Map<string, Blur> {
  const blurs = pages.map(({ blur }) => blur ?? NO_BLUR);
  const [first = NO_BLUR] = blurs;
  const isNew = ({ psf, field, volume }: Blur, index: number) =>
    first.volume
      ? volume && blurs.findIndex((other) => other.volume === volume) === index
      : !isDeepStrictEqual([psf, field], [first.psf, first.field]);
  const files = new Map([[path, first]]);
  for (const [index, blur] of blurs.entries()) {
    if (index > 0 && isNew(blur, index)) files.set(pagePath(path, index + 1), blur);
  }
  return files;
}

/** Returns notices of what a format could not hold. */
export async function savePsfs(
  files: Map<string, Blur>,
  made: FileRecord,
  access?: Access,
): Promise<string[]> {
  const notices: string[] = [];
  for (const [path, blur] of files) {
    const record: FileRecord = { ...made, content: "psf", psf: recordedPsf(blur.description) };
    if (blur.volume) await saveVolumePsf(path, blur.volume, { record, access });
    else notices.push(...(await savePsf(path, blur, { record, access })));
    if (blur.colours) notices.push(`each colour has its own PSF, and ${path} holds one for all three`);
  }
  return notices;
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
