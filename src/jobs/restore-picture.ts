import type { Settings } from "../engine/pipeline/restore-image.js";
import { type RestoredPage, restorePages } from "../engine/pipeline/restore-pages.js";
import { POINT } from "../engine/psf/taps.js";
import { originOf, type Picture } from "../io/index.js";
import type { PictureOptions } from "./options.js";

const RESTORED_BEFORE = "it has been restored already, so it is left alone; --psf restores it again";

/** A second pass would sharpen it twice, so only a PSF or a part that is asked for is restored. */
export function isRestoredAlready(
  { record }: Pick<Picture, "record">,
  { psf, regions, mask }: PictureOptions,
): boolean {
  return psf === undefined && mask === undefined && !regions?.length && record?.content === "restored";
}

/** Restores a file's pages, unless its record says that this has been done. */
export async function restorePicture(
  picture: Picture,
  settings: Settings,
  options: PictureOptions,
): Promise<RestoredPage[]> {
  if (!isRestoredAlready(picture, options)) return restorePages(picture.pages, settings, originOf(picture));
  // With nothing to undo, the crop and the depth still apply.
  const { crop, depth, dryRun, host, onProgress } = settings;
  const blur = { description: "none", psf: POINT };
  const pages = await restorePages(picture.pages, {
    crop,
    depth,
    dryRun,
    host,
    onProgress,
    blur,
    threads: 1,
  });
  return pages.map((page) => ({ ...page, blur: null, blurSize: 0, notices: [RESTORED_BEFORE] }));
}
