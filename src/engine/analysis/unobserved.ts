import type { Size } from "../image.js";
import type { Plane } from "../wasm/memory.js";

type Sampled = Pick<Plane, "samples">;

/**
 * Gives samples of weight 0 a first guess: straight lines between their observed neighbours, level past the last. Along
 * a slanting edge a row's neighbours may be far off where a column's are close, so each counts by its nearness.
 */
export function fillUnobserved(
  { width, height, samples }: Size & Sampled,
  { samples: known }: Sampled,
): void {
  const nearness = known.slice();
  /** Fills the gap from `start` to `end` of a line of `count` samples. */
  function bridge(first: number, step: number, count: number, start: number, end: number): void {
    if (end - start === count) return;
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
  function bridgeRows(anchors: Float32Array): void {
    for (let at = anchors.indexOf(0); at >= 0; at = anchors.indexOf(0, at)) {
      const [start, first] = [at % width, at - (at % width)];
      while (at < first + width && anchors[at] === 0) at++;
      bridge(first, 1, width, start, at - first);
    }
  }
  bridgeRows(known);
  for (let top = known.indexOf(0); top >= 0; top = known.indexOf(0, top + 1)) {
    if (top >= width && known[top - width] === 0) continue;
    const start = Math.floor(top / width);
    let end = start + 1;
    while (end < height && known[top + (end - start) * width] === 0) end++;
    bridge(top % width, width, height, start, end);
  }
  // What has nothing observed in its row or its column follows the guesses so far.
  bridgeRows(nearness);
}

/** Zeroes the weights of the samples that light from outside the plane reaches. */
export function dropRim({ width, height, samples }: Plane, psf: Size): void {
  const [across, down] = [psf.width >> 1, psf.height >> 1];
  samples.fill(0, 0, down * width).fill(0, (height - down) * width);
  for (let row = 0; row < samples.length; row += width)
    samples.fill(0, row, row + across).fill(0, row + width - across, row + width);
}
