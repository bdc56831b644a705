import type { Size } from "../image.js";
import type { Plane } from "../wasm/memory.js";

type Values = Size & Pick<Plane, "samples">;

/** Gives samples of weight 0 a first guess: straight lines between their observed neighbours, level past the last. */
export function fillUnobserved(values: Values, weights: Pick<Plane, "samples">): void {
  const { width, height, samples } = values;
  const known = weights.samples;
  const rowsKnown = new Float32Array(height);
  const nearness = new Float32Array(samples.length);
  const gapSums = new Set<number>();
  for (let y = 0; y < height; y++) {
    let gapSum = 0;
    const rowKnown = known.subarray(y * width, (y + 1) * width);
    const row = samples.subarray(y * width, (y + 1) * width);
    const any = bridgeGaps(rowKnown, (x, before, after, share) => {
      row[x] = row[before] + share * (row[after] - row[before]);
      gapSum += x + 1;
      nearness[y * width + x] = nearnessOf(x, before, after);
    });
    rowsKnown[y] = any ? 1 : 0;
    if (any) gapSums.add(gapSum);
  }
  bridgeGaps(rowsKnown, (y, before, after, share) => {
    for (let x = 0; x < width; x++) {
      samples[y * width + x] = (1 - share) * samples[before * width + x] + share * samples[after * width + x];
    }
  });
  // Where all rows have the same gaps, as at a picture's edge, the columns have nothing to add.
  if (gapSums.size > 1) blendInColumns(values, known, nearness);
}

/** Along a slanting edge or a scratch, a row's neighbours may be far off where a column's are close. */
function blendInColumns(
  { width, height, samples }: Values,
  known: Float32Array,
  nearness: Float32Array,
): void {
  const column = new Float32Array(height);
  for (let x = 0; x < width; x++) {
    for (let y = 0; y < height; y++) column[y] = known[y * width + x];
    bridgeGaps(column, (y, before, after, share) => {
      const [at, own] = [y * width + x, nearnessOf(y, before, after)];
      const bridged = (1 - share) * samples[before * width + x] + share * samples[after * width + x];
      samples[at] += (own / (own + nearness[at])) * (bridged - samples[at]);
    });
  }
}

const nearnessOf = (at: number, before: number, after: number): number =>
  1 / Math.min((at - before) ** 2, (at - after) ** 2);

/** Calls `fill` for each zero of `known`, with the nearest entries that are not. False when all are zero. */
function bridgeGaps(
  known: Float32Array,
  fill: (at: number, before: number, after: number, share: number) => void,
): boolean {
  for (let start = known.indexOf(0); start >= 0; ) {
    let end = start;
    while (end < known.length && known[end] === 0) end++;
    if (end - start === known.length) return false;
    const before = start > 0 ? start - 1 : end;
    const after = end < known.length ? end : before;
    for (let at = start; at < end; at++) fill(at, before, after, (at - start + 1) / (end - start + 1));
    start = known.indexOf(0, end);
  }
  return true;
}

/** Zeroes the weights of the samples that light from outside the plane reaches. */
export function dropRim(weights: Plane, psf: Size): void {
  const { width, height, samples } = weights;
  const across = psf.width >> 1;
  const down = psf.height >> 1;
  samples.fill(0, 0, down * width).fill(0, (height - down) * width);
  for (let row = 0; row < samples.length; row += width) {
    samples.fill(0, row, row + across).fill(0, row + width - across, row + width);
  }
}
