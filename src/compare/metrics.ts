import type { RawImage } from "../engine/image.js";
import { Pair } from "./pair.js";

/** The defaults of scikit-image's structural_similarity: a uniform 7×7 window, K1 = 0.01 and K2 = 0.03. */
const WINDOW = 7;
const C1 = 0.01 ** 2;
const C2 = 0.03 ** 2;

/**
 * The peak signal-to-noise ratio in dB, Infinity for equal pictures. `range` is the peak: by default full
 * scale or, for float pictures, the span of `expected`. Samples that are NaN in both are left out.
 */
export function psnr(expected: RawImage, actual: RawImage, range?: number): number {
  return psnrFromError(meanSquaredError(new Pair(expected, actual, { range })));
}

/** The mean structural similarity, as scikit-image defines it. `range` is as for `psnr`. */
export function ssim(expected: RawImage, actual: RawImage, range?: number): number {
  return structuralSimilarity(new Pair(expected, actual, { range }));
}

export function psnrFromError(meanSquared: number): number {
  return 10 * Math.log10(1 / meanSquared);
}

export function meanSquaredError(pair: Pair): number {
  const expected = pair.allocateRow();
  const actual = pair.allocateRow();
  let sum = 0;
  let count = 0;
  for (let y = 0; y < pair.height; y++) {
    pair.readRow(y, expected, actual);
    for (let at = 0; at < expected.length; at++) {
      const squared = ((expected[at] - actual[at]) / pair.range) ** 2;
      if (Number.isNaN(squared)) continue;
      sum += squared;
      count++;
    }
  }
  return count ? sum / count : 0;
}

/** Σa, Σb, Σ(a² + b²) and Σab, side by side for each column of a row of windows. */
const MOMENTS = 4;

/**
 * Holds one window's height of rows at a time. Sums are taken afresh, not kept running, so that a NaN or a
 * huge sample spoils only the windows that hold it. A picture smaller than the window is one window across.
 */
export function structuralSimilarity(pair: Pair): number {
  const { channels } = pair;
  const across = Math.min(WINDOW, pair.width);
  const down = Math.min(WINDOW, pair.height);
  const rowLength = pair.width * channels;
  const expected = new Float64Array(down * rowLength);
  const actual = new Float64Array(down * rowLength);
  const columns = new Float64Array(MOMENTS * rowLength);
  const total = { sum: 0, count: 0 };
  for (let y = 0; y < pair.height; y++) {
    const slot = (y % down) * rowLength;
    const rows = [expected, actual].map((window) => window.subarray(slot, slot + rowLength));
    pair.readRow(y, rows[0], rows[1]);
    if (pair.range !== 1)
      for (const row of rows) for (let at = 0; at < rowLength; at++) row[at] /= pair.range;
    if (y < down - 1) continue;
    sumColumns(expected, actual, rowLength, columns);
    addWindows(columns, channels, across, across * down, total);
  }
  return total.count ? total.sum / total.count : 1;
}

function sumColumns(
  expected: Float64Array,
  actual: Float64Array,
  rowLength: number,
  out: Float64Array,
): void {
  for (let column = 0; column < rowLength; column++) {
    let sumA = 0;
    let sumB = 0;
    let squares = 0;
    let products = 0;
    for (let at = column; at < expected.length; at += rowLength) {
      const a = expected[at];
      const b = actual[at];
      sumA += a;
      sumB += b;
      squares += a * a + b * b;
      products += a * b;
    }
    out[MOMENTS * column] = sumA;
    out[MOMENTS * column + 1] = sumB;
    out[MOMENTS * column + 2] = squares;
    out[MOMENTS * column + 3] = products;
  }
}

function addWindows(
  columns: Float64Array,
  channels: number,
  across: number,
  area: number,
  total: { sum: number; count: number },
): void {
  const step = MOMENTS * channels;
  const reach = (across - 1) * step;
  const perSample = 1 / area;
  const perDegreeOfFreedom = 1 / Math.max(area - 1, 1);
  for (let first = 0; first + reach < columns.length; first += MOMENTS) {
    let sumA = 0;
    let sumB = 0;
    let squares = 0;
    let products = 0;
    for (let at = first; at <= first + reach; at += step) {
      sumA += columns[at];
      sumB += columns[at + 1];
      squares += columns[at + 2];
      products += columns[at + 3];
    }
    const meanA = sumA * perSample;
    const meanB = sumB * perSample;
    const meanSquares = meanA * meanA + meanB * meanB;
    const meanProduct = meanA * meanB;
    const variances = (squares - area * meanSquares) * perDegreeOfFreedom;
    const covariance = (products - area * meanProduct) * perDegreeOfFreedom;
    const score = ((2 * meanProduct + C1) * (2 * covariance + C2)) / ((meanSquares + C1) * (variances + C2));
    if (Number.isNaN(score)) continue;
    total.sum += score;
    total.count++;
  }
}
