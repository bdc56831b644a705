import { isDeepStrictEqual } from "node:util";
import type { Size } from "../engine/image.js";
import { areOneSpace } from "./colour-space.js";
import { countMarks, type Differences, findDifferences } from "./differences.js";
import type { ExactImage } from "./exact-image.js";
import { areIdentical } from "./identical.js";
import { meanSquaredError, psnrFromError, structuralSimilarity } from "./metrics.js";
import type { Figures } from "./options.js";
import { Pair } from "./pair.js";
import type { Side } from "./source.js";
import { allowedPixels, type Tolerance } from "./tolerance.js";

export interface Comparison {
  /** Whether the pictures agree within the tolerance. */
  same: boolean;
  /** Whether they agree with no tolerance at all, outside the ignored regions. */
  isExact: boolean;
  /** One line on what differs. */
  summary: string;
  /** Absent when the sizes or the numbers of pages differ. */
  figures?: Figures;
  /** The index of the page that differs most. */
  page: number;
  /** Of that page, unless it is the same bit for bit. */
  differences?: Differences;
  /** Equal samples would not mean equal colours. */
  inOtherSpace?: boolean;
}

interface PageMeasures {
  /** Those that are not ignored. */
  pixels: number;
  differing: number;
  tolerated: number;
  error: number;
  ssim: number;
}

export const formatCount = (count: number) => count.toLocaleString("en");
export const formatPsnr = (psnr: number) => `${psnr === Infinity ? "∞" : psnr.toFixed(2)} dB`;
export const formatSize = ({ width, height }: Size) => `${width}×${height}`;

export async function compareSides(expected: Side, actual: Side, tolerance: Tolerance): Promise<Comparison> {
  const bySamples = await comparePages(expected.pages, actual.pages, tolerance);
  if (!bySamples.figures || (await shareColourSpaces(expected, actual))) return bySamples;
  const samples = bySamples.isExact ? "the samples are equal" : bySamples.summary;
  const summary = `the colour profiles differ; ${samples}`;
  return { ...bySamples, same: false, isExact: false, inOtherSpace: true, summary };
}

async function shareColourSpaces(...sides: Side[]): Promise<boolean> {
  const [expected, actual] = sides.map(({ spaces }) => spaces);
  if (!expected || !actual) return true;
  const spacesOf = (page: number) => [expected[page], actual[page]];
  for (const page of expected.keys()) {
    if (isDeepStrictEqual(spacesOf(page), spacesOf(page - 1))) continue;
    if (
      !(await areOneSpace(
        spacesOf(page),
        sides.map(({ pages }) => pages[page]),
      ))
    )
      return false;
  }
  return true;
}

async function comparePages(
  expected: ExactImage[],
  actual: ExactImage[],
  tolerance: Tolerance,
): Promise<Comparison> {
  const mismatch = shapeMismatch(expected, actual);
  if (mismatch) return { same: false, isExact: false, ...mismatch };
  const pages: PageMeasures[] = [];
  let worst: Pick<Comparison, "page" | "differences"> = { page: 0 };
  for (const [page, image] of expected.entries()) {
    const { differences, ...measures } = await measure(image, actual[page], tolerance);
    pages.push(measures);
    if (page === 0 || isWorse(measures, pages[worst.page])) worst = { page, differences };
  }
  const sum = (term: (page: PageMeasures) => number) => pages.reduce((total, page) => total + term(page), 0);
  const totalPixels = sum(({ pixels }) => pixels);
  if (sum(({ differing, tolerated }) => differing + tolerated) === 0) {
    const summary = totalPixels > 0 ? "no pixel differs, PSNR ∞ dB, SSIM 1" : "every pixel is ignored";
    const figures = { differentPixels: 0, totalPixels, psnr: Infinity, ssim: 1 };
    return { same: true, isExact: true, summary, figures, ...worst };
  }
  const figures = {
    differentPixels: sum(({ differing }) => differing),
    totalPixels,
    psnr: psnrFromError(sum(({ error, pixels }) => error * pixels) / totalPixels),
    ssim: sum(({ ssim, pixels }) => ssim * pixels) / totalPixels,
  };
  const { same, summary } = judge(figures, tolerance);
  const where = pages.length > 1 ? `; most on page ${worst.page + 1} of ${pages.length}` : "";
  return { same, isExact: false, summary: summary + where, figures, ...worst };
}

function isWorse(a: PageMeasures, b: PageMeasures): boolean {
  return (a.differing - b.differing || a.error - b.error) > 0;
}

function shapeMismatch(expected: Size[], actual: Size[]): Pick<Comparison, "summary" | "page"> | undefined {
  if (expected.length !== actual.length)
    return { summary: `the number of pages is ${actual.length}, not ${expected.length}`, page: 0 };
  const page = expected.findIndex((image, index) => formatSize(image) !== formatSize(actual[index]));
  if (page < 0) return undefined;
  const what = expected.length > 1 ? `page ${page + 1}` : "the size";
  return { summary: `${what} is ${formatSize(actual[page])}, not ${formatSize(expected[page])}`, page };
}

async function measure(
  expected: ExactImage,
  actual: ExactImage,
  tolerance: Tolerance,
): Promise<PageMeasures & Pick<Comparison, "differences">> {
  const area = expected.width * expected.height;
  if (!tolerance.ignore?.length && areIdentical(expected, actual))
    return { pixels: area, differing: 0, tolerated: 0, error: 0, ssim: 1 };
  const pair = new Pair(expected, actual, tolerance);
  const differences = await findDifferences(pair, tolerance);
  const { differing, tolerated, ignored } = countMarks(differences);
  const [error, ssim] =
    differing + tolerated > 0 ? [meanSquaredError(pair), structuralSimilarity(pair)] : [0, 1];
  return { pixels: area - ignored, differing, tolerated, error, ssim, differences };
}

function judge(figures: Figures, tolerance: Tolerance): Pick<Comparison, "same" | "summary"> {
  const { differentPixels, totalPixels, psnr, ssim } = figures;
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
