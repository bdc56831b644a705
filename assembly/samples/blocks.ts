// From a picture's own samples, whose channels are interleaved, to one plane for each colour.

/** Whole samples take their values from a table. */
function levelOf<Sample>(sample: Sample, table: i32, black: f64, scale: f64): f32 {
  if (isFloat<Sample>()) return f32((f64(sample) - black) / scale);
  return load<f32>(table + 4 * i32(sample));
}

function readRow<Sample>(
  from: i32,
  stride: i32,
  width: i32,
  rows: i32,
  channels: i32,
  side: i32,
  table: i32,
  black: f64,
  scale: f64,
  clipped: f32,
  values: i32,
  weights: i32,
  planeBytes: i32,
): bool {
  const pixel = channels * i32(sizeof<Sample>());
  const step = channels < 3 ? 0 : i32(sizeof<Sample>());
  const alpha = channels & 1 ? 0 : pixel - i32(sizeof<Sample>());
  const next = channels < 3 ? 0 : planeBytes;
  let isWhole = true;
  if (side === 1 && alpha === 0 && !isFloat<Sample>()) {
    const least = i32(min<f32>(ceil(clipped), 65536));
    for (let colour = 0; colour < channels; colour++, values += next, weights += next) {
      for (let at = from + colour * step, to = 0; to < 4 * width; at += pixel, to += 4) {
        const sample = i32(load<Sample>(at));
        store<f32>(values + to, load<f32>(table + 4 * sample));
        store<f32>(weights + to, 1);
        if (sample < least) continue;
        store<f32>(weights + to, -1);
        isWhole = false;
      }
    }
    return isWhole;
  }
  for (let left = 0; left < width; left += side, values += 4, weights += 4) {
    const columns = min(side, width - left);
    let red: f32 = 0;
    let green: f32 = 0;
    let blue: f32 = 0;
    let mostRed = f32(load<Sample>(from + left * pixel));
    let mostGreen = f32(load<Sample>(from + left * pixel + step));
    let mostBlue = f32(load<Sample>(from + left * pixel + 2 * step));
    let weight: f32 = 1;
    for (let y = 0; y < rows; y++) {
      let at = from + y * stride + left * pixel;
      for (const end = at + columns * pixel; at < end; at += pixel) {
        const first = load<Sample>(at);
        const second = load<Sample>(at + step);
        const third = load<Sample>(at + 2 * step);
        // Only a finite number times 0 is 0.
        const isClear = alpha !== 0 && !(load<Sample>(at + alpha) > 0);
        if (isClear || (isFloat<Sample>() && 0 * (f64(first) + f64(second) + f64(third)) !== 0)) {
          weight = 0;
          continue;
        }
        red += inline.always(levelOf<Sample>(first, table, black, scale));
        green += inline.always(levelOf<Sample>(second, table, black, scale));
        blue += inline.always(levelOf<Sample>(third, table, black, scale));
        if (f32(first) >= clipped) mostRed = clipped;
        if (f32(second) >= clipped) mostGreen = clipped;
        if (f32(third) >= clipped) mostBlue = clipped;
      }
    }
    const count = f32(columns * rows);
    store<f32>(values, red / count);
    store<f32>(values + next, green / count);
    store<f32>(values + 2 * next, blue / count);
    store<f32>(weights, mostRed >= clipped ? 0 - weight : weight);
    store<f32>(weights + next, mostGreen >= clipped ? 0 - weight : weight);
    store<f32>(weights + 2 * next, mostBlue >= clipped ? 0 - weight : weight);
    if (weight === 0 || mostRed >= clipped || mostGreen >= clipped || mostBlue >= clipped) isWhole = false;
  }
  return isWhole;
}

/**
 * The means of the blocks of `side` pixels in a strip whose rows are `stride` bytes apart, into rows `outStride` bytes apart.
 * A sample's value is its entry in `table`, or for a float (sample − black) / scale. One transparent or non-finite pixel gives its
 * block a weight of 0, and one sample from `clipped` up gives its colour −1. Returns whether every weight is 1.
 */
export function readBlocks(
  bytes: i32,
  from: i32,
  stride: i32,
  width: i32,
  height: i32,
  channels: i32,
  side: i32,
  table: i32,
  black: f64,
  scale: f64,
  clipped: f32,
  values: i32,
  weights: i32,
  outStride: i32,
  planeBytes: i32,
): bool {
  let isWhole = true;
  for (let y = 0; y < height; y += side, from += side * stride, values += outStride, weights += outStride) {
    const rows = min(side, height - y);
    let isOwnWhole: bool;
    // biome-ignore format: one call, for each kind of sample
    if (bytes === 1) isOwnWhole = readRow<u8>(from, stride, width, rows, channels, side, table, black, scale, clipped, values, weights, planeBytes);
    else if (bytes === 2) isOwnWhole = readRow<u16>(from, stride, width, rows, channels, side, table, black, scale, clipped, values, weights, planeBytes);
    else isOwnWhole = readRow<f32>(from, stride, width, rows, channels, side, table, black, scale, clipped, values, weights, planeBytes);
    isWhole = isWhole && isOwnWhole;
  }
  return isWhole;
}
