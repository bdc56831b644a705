import type { RawImage } from "../engine/image.js";
import { type Differences, findDifferences } from "./differences.js";
import { areIdentical } from "./identical.js";
import { meanSquaredError, psnrFromError, structuralSimilarity } from "./metrics.js";
import { Pair } from "./pair.js";
import { allowedPixels, type Tolerance } from "./tolerance.js";

/** Over all pages together. */
export interface Figures {
  differentPixels: number;
  totalPixels: number;
  psnr: number;
  ssim: number;
}

export interface Comparison extends Pick<Differences, "bounds" | "first"> {
  /** Whether the pictures agree within the tolerance. */
  same: boolean;
  /** One line on what differs. */
  summary: string;
  /** Absent when the sizes or the numbers of pages differ. */
  figures?: Figures;
  /** The index of the page that differs most. `bounds` and `first` refer to it. */
  page: number;
}

export const formatCount = (count: number) => count.toLocaleString("en");
export const formatPsnr = (psnr: number) => `${psnr === Infinity ? "∞" : psnr.toFixed(2)} dB`;
export const formatSize = ({ width, height }: Pick<RawImage, "width" | "height">) => `${width}×${height}`;

export function comparePages(expected: RawImage[], actual: RawImage[], tolerance: Tolerance): Comparison {
  const mismatch = shapeMismatch(expected, actual);
  if (mismatch) return mismatch;
  const pages = expected.map((page, index) => measure(page, actual[index], tolerance.threshold ?? 0));
  const sum = (term: (page: PageMeasures) => number) => pages.reduce((total, page) => total + term(page), 0);
  const totalPixels = sum(({ pixels }) => pixels);
  const figures = {
    differentPixels: sum(({ count }) => count),
    totalPixels,
    psnr: psnrFromError(sum(({ error, pixels }) => error * pixels) / totalPixels),
    ssim: sum(({ ssim, pixels }) => ssim * pixels) / totalPixels,
  };
  const worst = pages.reduce((a, b) => ((b.count - a.count || b.error - a.error) > 0 ? b : a));
  const page = pages.indexOf(worst);
  const { same, summary } = judge(figures, tolerance);
  const where = pages.length > 1 && worst.error > 0 ? `; most on page ${page + 1} of ${pages.length}` : "";
  return { same, summary: summary + where, figures, page, bounds: worst.bounds, first: worst.first };
}

function shapeMismatch(expected: RawImage[], actual: RawImage[]): Comparison | undefined {
  if (expected.length !== actual.length) {
    return {
      same: false,
      summary: `the number of pages is ${actual.length}, not ${expected.length}`,
      page: 0,
    };
  }
  const page = expected.findIndex((image, index) => formatSize(image) !== formatSize(actual[index]));
  if (page < 0) return undefined;
  const what = expected.length > 1 ? `page ${page + 1}` : "the size";
  return {
    same: false,
    summary: `${what} is ${formatSize(actual[page])}, not ${formatSize(expected[page])}`,
    page,
  };
}

interface PageMeasures extends Differences {
  pixels: number;
  error: number;
  ssim: number;
}

function measure(expected: RawImage, actual: RawImage, threshold: number): PageMeasures {
  const pixels = expected.width * expected.height;
  if (areIdentical(expected, actual)) return { pixels, count: 0, error: 0, ssim: 1 };
  const pair = new Pair(expected, actual);
  const error = meanSquaredError(pair);
  return { pixels, ...findDifferences(pair, threshold), error, ssim: error ? structuralSimilarity(pair) : 1 };
}

function judge(figures: Figures, tolerance: Tolerance): Pick<Comparison, "same" | "summary"> {
  const { differentPixels, totalPixels, psnr, ssim } = figures;
  if (psnr === Infinity) return { same: true, summary: "no pixel differs, PSNR ∞ dB, SSIM 1" };
  const allowed = allowedPixels(tolerance, totalPixels);
  const tooMany = differentPixels > allowed;
  const tooNoisy = psnr < (tolerance.minPsnr ?? -Infinity);
  const parts = [
    `${formatCount(differentPixels)} of ${formatCount(totalPixels)} pixels differ`,
    tooMany && allowed > 0 ? ` (${formatCount(allowed)} allowed)` : "",
    `, PSNR ${formatPsnr(psnr)}`,
    tooNoisy ? ` (${tolerance.minPsnr} required)` : "",
    `, SSIM ${ssim.toFixed(4)}`,
  ];
  return { same: !tooMany && !tooNoisy, summary: parts.join("") };
}
