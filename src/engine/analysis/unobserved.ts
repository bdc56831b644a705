import type { Size } from "../image.js";
import type { Plane } from "../wasm/memory.js";

type Samples = Pick<Plane, "samples">;

/**
 * Gives samples of weight 0 a first guess: straight lines between their observed neighbours, level past the last. Along
 * a slanting edge a row's neighbours may be far off where a column's are close, so each counts by its nearness.
 */
export function fillUnobserved(
  { width, height, samples }: Size & Samples,
  { samples: known }: Samples,
): void {
  const nearness = known.slice();
  /** Fills the gaps between the `anchors` that are not 0, on a line of samples. */
  function bridge(anchors: Float32Array, first: number, step: number, count: number): void {
    for (let start = 0, end = 0; start < count; start = ++end) {
      while (end < count && anchors[first + end * step] === 0) end++;
      if (end === start || end - start === count) continue;
      const before = start > 0 ? start - 1 : end;
      const after = end < count ? end : before;
      const from = samples[first + before * step];
      const slope = (samples[first + after * step] - from) / (end - start + 1);
      for (let place = start, at = first + start * step; place < end; place++, at += step) {
        const own = 1 / Math.min((place - before) ** 2, (place - after) ** 2);
        const earlier = nearness[at] && nearness[at] * samples[at];
        samples[at] = (earlier + own * (from + slope * (place - start + 1))) / (nearness[at] + own);
        nearness[at] += own;
      }
    }
  }
  for (let y = 0; y < height; y++) bridge(known, y * width, 1, width);
  for (let x = 0; x < width; x++) bridge(known, x, width, height);
  // What has nothing observed in its row or its column follows the guesses so far.
  for (let y = 0; y < height; y++) bridge(nearness, y * width, 1, width);
}

/** Zeroes the weights of the samples that light from outside the plane reaches. */
export function dropRim({ width, height, samples }: Plane, psf: Size): void {
  const [across, down] = [psf.width >> 1, psf.height >> 1];
  samples.fill(0, 0, down * width).fill(0, (height - down) * width);
  for (let row = 0; row < samples.length; row += width)
    samples.fill(0, row, row + across).fill(0, row + width - across, row + width);
}
