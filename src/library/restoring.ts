import { readFile } from "node:fs/promises";
import { RestoreError } from "../checks/errors.js";
import type { Source } from "../compare/source.js";
import type { RawImage } from "../engine/image.js";
import { checkOptions } from "../engine/pipeline/check-options.js";
import { BARE_HOST, type Host } from "../engine/pipeline/host.js";
import type { Settings } from "../engine/pipeline/restore-image.js";
import { restorePages } from "../engine/pipeline/restore-pages.js";
import { isPdf, originOf, type Pdf, type Picture, readPdf, readPicture } from "../io/index.js";
import { readMask } from "../jobs/mask-file.js";
import { maxPixelsOf, type PictureOptions } from "../jobs/options.js";
import { recordOf } from "../jobs/outputs/record.js";
import { pdfRestorer } from "../jobs/restore-pdf.js";
import { restorePicture } from "../jobs/restore-picture.js";
import { blurOfPage } from "./blur-of-page.js";
import { checkPixels, pixelLimitOf } from "./input.js";
import { digestOf, type Provenance } from "./saving.js";
import type { BlurEstimate, EstimateOptions, InputOptions, RestoredPage, RestoreOptions } from "./types.js";

export interface Restored {
  pages: RestoredPage[];
  provenance: Provenance;
  /** On the PSF and the file. */
  notices: string[];
}

type File = Exclude<Source, { pages: RawImage[] }>;

const isFile = (source: Source): source is File => typeof source === "string" || !("pages" in source);

/** With the mask as its record names it. */
type Options = PictureOptions & InputOptions;

export async function restoreSource(
  source: Source,
  painted: Source | undefined,
  { maxMegapixels, ...options }: Omit<RestoreOptions, "mask">,
  host: Host,
): Promise<Restored> {
  const mask =
    painted === undefined
      ? undefined
      : isFile(painted)
        ? await readMask(painted, maxPixelsOf({ maxMegapixels }))
        : painted.pages[0];
  const { settings, notices } = await checkOptions({ ...options, mask }, host);
  const given: Options = { ...options, maxMegapixels, mask: painted };
  const restore = isFile(source) && (await isPdf(source)) ? restorePdf : restoreFile;
  const restored = await (isFile(source)
    ? restore(source, settings, given)
    : restoreSamples(source.pages, settings, given));
  const { threads, crop, depth, voxel } = settings;
  return {
    pages: restored.pages,
    provenance: { ...restored.provenance, threads, crop, depth, voxel },
    notices: [...notices, ...restored.notices],
  };
}

async function restoreSamples(before: RawImage[], settings: Settings, options: Options): Promise<Restored> {
  const pages = await restorePages(before, settings);
  return { pages, provenance: { record: recordOf(pages, options) }, notices: [] };
}

async function restoreFile(file: File, settings: Settings, options: Options): Promise<Restored> {
  const picture = await readPicture(file, undefined, { maxPixels: maxPixelsOf(options), sidecar: true });
  const pages = await restorePicture(picture, settings, options);
  const isUntouched = pages.every(({ status }) => status === "unchanged");
  const provenance: Provenance = {
    // The file itself is kept only where saving might copy it, which spares a JPEG another generation.
    picture: { ...picture, pages: [], original: isUntouched ? picture.original : undefined },
    digest: isUntouched ? digestOf(picture.pages) : undefined,
    record: recordOf(pages, options, picture.record),
  };
  return { pages, provenance, notices: picture.notices };
}

/** The result holds all of its pictures, so the limit is on their sum. */
async function restorePdf(file: File, settings: Settings, options: Options): Promise<Restored> {
  const pdf = await readPdf(file, undefined, { maxPixels: maxPixelsOf(options) });
  const restoreOne = await pdfRestorer(pdf, settings, options);
  const [pages, indices]: [RestoredPage[], number[]] = [[], []];
  let pixels = 0;
  for await (const placed of pdf.pictures()) {
    const [{ width, height }] = placed.picture.pages;
    pixels += width * height;
    checkPixels(pixels, pixelLimitOf(options));
    pages.push(await restoreOne(placed));
    indices.push(placed.index);
  }
  if (pages.length === 0) throw noPicture(file, pdf);
  const bytes = typeof file === "string" ? await readFile(file) : file;
  const provenance = { pdf: { bytes, indices }, record: recordOf(pages, options, pdf.record) };
  return { pages, provenance, notices: pdf.notices() };
}

function noPicture(file: File, pdf: Pdf): RestoreError {
  const name = typeof file === "string" ? file : "the PDF";
  return new RestoreError("UNSUPPORTED_INPUT", `${name}: ${pdf.notices().join("; ")}`);
}

export async function estimateSource(source: Source, options: EstimateOptions): Promise<BlurEstimate> {
  // It solves nothing, so it needs no solver's threads.
  if (!isFile(source)) return blurOfPage(source.pages[0], options, BARE_HOST);
  const picture = await firstPictureOf(source, options);
  const found = await blurOfPage(picture.pages[0], options, BARE_HOST, originOf(picture));
  return { ...found, notices: [...picture.notices, ...found.notices] };
}

async function firstPictureOf(file: File, options: EstimateOptions): Promise<Picture> {
  const reading = { maxPixels: maxPixelsOf(options) };
  if (!(await isPdf(file))) return readPicture(file, undefined, reading);
  const pdf = await readPdf(file, undefined, reading);
  for await (const { picture } of pdf.pictures()) return picture;
  throw noPicture(file, pdf);
}
