import type { RawImage } from "../engine/image.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { withSameBlur } from "../engine/pipeline/same-blur.js";
import { isPdf, originOf, type Pdf, readPdf, readPicture } from "../io/index.js";
import { type JobOptions, maxPixelsOf, type PictureOptions } from "./options.js";
import { isRestoredAlready } from "./restore-picture.js";
import { STANDARD_STREAM } from "./streams.js";

/** A PDF's pictures are decoded in order, so its first few stand for it. */
const PDF_SAMPLE = 4;

/** A file that cannot be read is passed over here: its own job says why. So is one that will be left alone. */
export function withSameBlurOfFiles(
  settings: Settings,
  paths: string[],
  options: JobOptions,
): Promise<Settings> {
  const files = paths.filter((path) => path !== STANDARD_STREAM);
  return withSameBlur(settings, files, (path) => pagesOf(path, options).catch(() => ({ pages: [] })));
}

async function pagesOf(path: string, options: JobOptions) {
  const reading = { maxPixels: maxPixelsOf(options) };
  if (await isPdf(path)) return samplePagesOf(await readPdf(path, path, reading), options);
  const picture = await readPicture(path, path, reading);
  return { pages: isRestoredAlready(picture, options) ? [] : picture.pages, origin: originOf(picture) };
}

export async function samplePagesOf(pdf: Pdf, options: PictureOptions): Promise<{ pages: RawImage[] }> {
  const pages: RawImage[] = [];
  if (isRestoredAlready(pdf, options)) return { pages };
  for await (const { picture } of pdf.pictures()) {
    if (pages.push(...picture.pages) >= PDF_SAMPLE) break;
  }
  return { pages };
}
