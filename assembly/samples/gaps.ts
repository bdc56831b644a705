// Samples that say nothing, or too little: holes, and clipped lights.

/** Fills the gap from `start` to `end` of a line of `count` samples, which lie `step` bytes apart. */
function bridge(samples: i32, nearness: i32, step: i32, count: i32, start: i32, end: i32): void {
  if (end - start === count) return;
  const before = start > 0 ? start - 1 : end;
  const after = end < count ? end : before;
  const from = f64(load<f32>(samples + before * step));
  const slope = (f64(load<f32>(samples + after * step)) - from) / f64(end - start + 1);
  for (let place = start, at = start * step; place < end; place++, at += step) {
    const distance = f64(min(abs(place - before), abs(place - after)));
    const own = 1 / (distance * distance);
    const near = f64(load<f32>(nearness + at));
    const earlier = near === 0 ? 0 : near * f64(load<f32>(samples + at));
    store<f32>(samples + at, f32((earlier + own * (from + slope * f64(place - start + 1))) / (near + own)));
    store<f32>(nearness + at, f32(near + own));
  }
}

/**
 * Draws straight lines over the samples whose `anchors` are 0, level past the last, along so many `lines` of `count` samples.
 * Each guess is mixed with the earlier ones by its `nearness`, which is 0 where there is none yet. Steps are in bytes.
 */
export function bridgeGaps(
  samples: i32,
  anchors: i32,
  nearness: i32,
  count: i32,
  step: i32,
  lines: i32,
  lineStep: i32,
): void {
  for (let first = 0; first < lines * lineStep; first += lineStep) {
    for (let end = 0; end < count; end++) {
      const start = end;
      while (end < count && load<f32>(anchors + first + end * step) === 0) end++;
      if (end > start) bridge(samples + first, nearness + first, step, count, start, end);
    }
  }
}

/** Where `weights` is 0, the plane gets the `filler`. */
export function fillHoles(plane: i32, weights: i32, filler: f32, count: i32): void {
  for (let at = 0; at < 4 * count; at += 16) {
    const isHole = f32x4.eq(v128.load(weights + at), f32x4.splat(0));
    v128.store(plane + at, v128.bitselect(f32x4.splat(filler), v128.load(plane + at), isHole));
  }
}

/** Writes NaN over each sample within `flank` of one that is `clipped`. */
export function blankFlanks(plane: i32, clipped: i32, width: i32, height: i32, flank: i32): void {
  for (let y = 0, at = clipped; y < height; y++) {
    for (let x = 0; x < width; x++, at += 4) {
      if (load<f32>(at) === 0) continue;
      // The neighbours to the left and above have blanked the rest.
      const left = x > 0 && load<f32>(at - 4) !== 0 ? x + flank : max(0, x - flank);
      const top = y > 0 && load<f32>(at - 4 * width) !== 0 ? y + flank : max(0, y - flank);
      for (let row = top; row <= min(height - 1, y + flank); row++)
        for (let column = left; column <= min(width - 1, x + flank); column++)
          store<f32>(plane + 4 * (row * width + column), NaN);
    }
  }
}
