// No blind method knows where the camera pointed, so a result is scored where it lies best over the truth.
import { colourChannels, fullScale, type RawImage } from "../../src/engine/image.js";

/** The rim that is left out. */
const RIM = 40;
/** The whole frame is first tried at every `step` up to `reach`, half the longest shake, reading every `stride` pixels. */
const SCAN = { reach: 80, step: 8, stride: 24 };
/** Each block of about this side is aligned alone, which stands for a turn of the whole frame. */
const BLOCK = 240;
/** The search reads every so many pixels, and ends at a step of this many. */
const SEARCH = { stride: 3, first: 8, last: 0.12 };

const cubic = (t: number, u = 1 - t): number[] => [
  -0.5 * t * u * u,
  1 + t * t * (1.5 * t - 2.5),
  1 + u * u * (1.5 * u - 2.5),
  -0.5 * u * t * t,
];

/** The sums of squares and products of a block of the truth and the moved picture. */
function momentsOf(
  image: RawImage,
  truth: RawImage,
  [left, top, right, bottom]: number[],
  [dx, dy]: number[],
  stride: number,
): number[] {
  const { data, width, height, channels } = image;
  const corner = (at: number, length: number): number =>
    Math.max(0, Math.min(length - 4, Math.floor(at) - 1));
  const [across, down] = [dx, dy].map((shift) => cubic(shift - Math.floor(shift)));
  const [white, trueWhite] = [fullScale(data), fullScale(truth.data)];
  let [own, shared, wanted, count] = [0, 0, 0, 0];
  for (let y = top; y < bottom; y += stride) {
    for (let x = left; x < right; x += stride) {
      for (let c = 0; c < colourChannels(image); c++, count++) {
        const first = (corner(y + dy, height) * width + corner(x + dx, width)) * channels + c;
        let moved = 0;
        for (let i = 0; i < 16; i++)
          moved +=
            (across[i & 3] * down[i >> 2] * data[first + ((i >> 2) * width + (i & 3)) * channels]) / white;
        const value = truth.data[(y * width + x) * truth.channels + c] / trueWhite;
        own += moved * moved;
        shared += moved * value;
        wanted += value * value;
      }
    }
  }
  return [own, shared, wanted, count];
}

/** The mean squared error after the best gain. */
const errorOf = ([own, shared, wanted, count]: number[]): number =>
  (wanted - shared ** 2 / (own || 1)) / count;

function roughShift(image: RawImage, truth: RawImage): number[] {
  const frame = [RIM, RIM, truth.width - RIM, truth.height - RIM];
  let best = { shift: [0, 0], error: Infinity };
  for (let dy = -SCAN.reach; dy <= SCAN.reach; dy += SCAN.step) {
    for (let dx = -SCAN.reach; dx <= SCAN.reach; dx += SCAN.step) {
      const error = errorOf(momentsOf(image, truth, frame, [dx, dy], SCAN.stride));
      if (error < best.error) best = { shift: [dx, dy], error };
    }
  }
  return best.shift;
}

function bestNear(start: number[], errorAt: (shift: number[]) => number): { shift: number[]; error: number } {
  let best = { shift: start, error: errorAt(start) };
  for (let step = SEARCH.first; step > SEARCH.last; ) {
    const before = best;
    for (const move of [
      [step, 0],
      [-step, 0],
      [0, step],
      [0, -step],
    ]) {
      const shift = best.shift.map((along, axis) => along + move[axis]);
      const error = errorAt(shift);
      if (error < best.error) best = { shift, error };
    }
    if (best === before) step /= 2;
  }
  return best;
}

export function alignedPsnr(image: RawImage, truth: RawImage): number {
  const [columns, rows] = [truth.width, truth.height].map((length) => {
    const count = Math.max(1, Math.round((length - 2 * RIM) / BLOCK));
    return Array.from({ length: count }, (_, i) =>
      [i, i + 1].map((edge) => RIM + Math.floor((edge * (length - 2 * RIM)) / count)),
    );
  });
  // The scan can slip by a period of a pattern.
  const starts = [[0, 0], roughShift(image, truth)];
  const moments = rows.flatMap(([top, bottom]) =>
    columns.map(([left, right]) => {
      const block = [left, top, right, bottom];
      const errorAt = (tried: number[]): number =>
        errorOf(momentsOf(image, truth, block, tried, SEARCH.stride));
      const [{ shift }] = starts.map((start) => bestNear(start, errorAt)).sort((a, b) => a.error - b.error);
      return momentsOf(image, truth, block, shift, 1);
    }),
  );
  return -10 * Math.log10(errorOf(moments.reduce((sums, own) => sums.map((sum, i) => sum + own[i]))));
}
