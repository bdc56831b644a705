import { type Comparison, formatCount, formatPsnr, formatSize } from "../compare/comparison.js";
import type { RawImage } from "../engine/image.js";
import type { ReportEntry, Status } from "./entry.js";
import { describeImage, PictureStore } from "./pictures.js";

export interface ComparedPicture {
  /** Unique within the report. */
  name: string;
  status: Status;
  summary: string;
  expected?: RawImage;
  actual?: RawImage;
  diff?: RawImage;
  comparison?: Comparison;
}

/** Writes a compared picture into the report's folder, and returns its entry. */
export async function comparisonEntry(folder: string, picture: ComparedPicture): Promise<ReportEntry> {
  const { name, status, summary, expected, actual, diff, comparison } = picture;
  const before = comparison?.figures?.psnr === Infinity ? undefined : expected;
  const stored = await new PictureStore(folder, name).writeLayers({ before, after: actual, diff });
  const figures: ReportEntry["figures"] = [];
  if (expected) figures.push(["Expected", describeImage(expected)]);
  if (actual) figures.push(["Actual", describeImage(actual)]);
  if (comparison?.figures) {
    const { differentPixels, totalPixels, psnr, ssim } = comparison.figures;
    const percentage = Number(((100 * differentPixels) / totalPixels).toPrecision(3));
    figures.push(
      ["Differing pixels", `${formatCount(differentPixels)} (${percentage}%)`],
      ["PSNR", formatPsnr(psnr)],
      ["SSIM", ssim.toFixed(4)],
    );
  }
  const outline = comparison?.bounds;
  if (outline) figures.push(["Changed area", `${formatSize(outline)} at ${outline.left}, ${outline.top}`]);
  return { name, status, summary, figures, ...stored, outline, focus: comparison?.first };
}
