import type { Size } from "../image.js";
import type { Plane } from "../wasm/memory.js";

/** Gives samples of weight 0 a first guess: straight lines between their observed neighbours, level past the last. */
export function fillUnobserved(values: Size & Pick<Plane, "samples">, weights: Pick<Plane, "samples">): void {
  const { width, height, samples } = values;
  const known = weights.samples;
  const rowsKnown = new Float32Array(height);
  for (let y = 0; y < height; y++) {
    const rowKnown = known.subarray(y * width, (y + 1) * width);
    const row = samples.subarray(y * width, (y + 1) * width);
    const any = bridgeGaps(rowKnown, (x, before, after, share) => {
      row[x] = row[before] + share * (row[after] - row[before]);
    });
    rowsKnown[y] = any ? 1 : 0;
  }
  bridgeGaps(rowsKnown, (y, before, after, share) => {
    for (let x = 0; x < width; x++) {
      samples[y * width + x] = (1 - share) * samples[before * width + x] + share * samples[after * width + x];
    }
  });
}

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
