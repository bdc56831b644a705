import { RestoreError } from "../checks/errors.js";
import type { Progress, RestoredPage } from "../engine/pipeline/options.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { hasDepth } from "../engine/pipeline/restore-pages.js";
import { withSameBlur } from "../engine/pipeline/same-blur.js";
import type { Pdf, PdfPicture } from "../io/index.js";
import type { PictureOptions } from "./options.js";
import { restorePicture } from "./restore-picture.js";
import { samplePagesOf } from "./same-blur.js";

/** A page keeps its picture's size and depth, and a place in one picture means nothing in the others. */
const NOT_FOR_PDF = ["crop", "depth", "regions", "mask"] as const;

/** Returns the function that restores each of a PDF's pictures in its turn. */
export async function pdfRestorer(
  pdf: Pdf,
  wanted: Settings,
  options: PictureOptions,
): Promise<(placed: PdfPicture) => Promise<RestoredPage>> {
  const unfit =
    NOT_FOR_PDF.find((name) => options[name] !== undefined) ?? (hasDepth(wanted) && "a stack's PSF");
  if (unfit) throw new RestoreError("INVALID_OPTION", `${unfit} does not apply to a PDF`);
  const settings = await withSameBlur(wanted, [pdf], (one) => samplePagesOf(one, options));
  return async ({ picture, page, index }) => {
    const onProgress = ({ stage, fraction }: Progress) =>
      settings.onProgress?.({ stage, fraction: (index + fraction) / pdf.count });
    const record = picture.record ?? pdf.record;
    const [restored] = await restorePicture({ ...picture, record }, { ...settings, onProgress }, options);
    settings.signal?.throwIfAborted();
    // Those of sharp pages stay alike, so that a long document does not give a line for each.
    if (pdf.count === 1 || restored.status === "unchanged") return restored;
    return { ...restored, notices: restored.notices.map((notice) => `page ${page}: ${notice}`) };
  };
}
