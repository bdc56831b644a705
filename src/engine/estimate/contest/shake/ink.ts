// Print as ink on paper, which is sparse even where its edges are not: Pan, Hu, Su and Yang, "Deblurring text images
// via L0-regularized intensity and gradient prior", CVPR 2014.
import type { LuminancePlane } from "../../../analysis/luminance.js";

/** In the picture's pixels: a block of this side reaches some bare paper between the lines. */
const BLOCK = 40;
/** The paper is as bright as this share of a block's samples: the brightest are noise. */
const PAPER_RANK = 0.92;

/** Replaces each sample of light by the share of the paper's light that is missing there. */
export function toInk({ width, height, data }: LuminancePlane, scale: number): void {
  const side = Math.max(4, Math.round(BLOCK / scale));
  const [columns, rows] = [width, height].map((length) => Math.max(2, Math.round(length / side)));
  const papers = Float32Array.from({ length: columns * rows }, (_, block) => {
    const span = (index: number, count: number, length: number): number[] =>
      [index, index + 1].map((edge) => Math.floor((edge * length) / count));
    const [[left, right], [top, bottom]] = [
      span(block % columns, columns, width),
      span(Math.floor(block / columns), rows, height),
    ];
    const samples = new Float32Array((right - left) * (bottom - top));
    for (let y = top; y < bottom; y++)
      samples.set(data.subarray(y * width + left, y * width + right), (y - top) * (right - left));
    return samples.sort()[Math.floor(PAPER_RANK * samples.length)];
  });
  const between = (at: number, length: number, count: number): [number, number] => {
    const place = Math.min(count - 1.001, Math.max(0, ((at + 0.5) * count) / length - 0.5));
    return [Math.floor(place), place % 1];
  };
  const across = Array.from({ length: width }, (_, x) => between(x, width, columns));
  for (let y = 0; y < height; y++) {
    const [row, v] = between(y, height, rows);
    const line = papers
      .slice(row * columns, (row + 1) * columns)
      .map((paper, i) => (1 - v) * paper + v * papers[(row + 1) * columns + i]);
    for (let x = 0; x < width; x++) {
      const [column, u] = across[x];
      data[y * width + x] = 1 - data[y * width + x] / ((1 - u) * line[column] + u * line[column + 1]);
    }
  }
}
