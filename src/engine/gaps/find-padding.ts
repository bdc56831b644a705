// Values that a program put where it had no data: the zeros round a registered frame, or a marker such as −9999.
import type { RawImage } from "../image.js";
import { quantile, scatteredPlaces } from "../statistics.js";
import { type Channel, channelsOf } from "../volume/volume.js";
import { FOREIGN, type Gaps, marksOf, SIDES, sampler } from "./gaps.js";

const PROBES = 8192;
/** The spread of the data leaves out this share at each end. */
const TAIL = 0.02;
/**
 * Blur gives every real peak flanks, so values past this many empty octaves of the spread are markers. A star can
 * be very bright and steep, but nothing real lies far under both zero and all else.
 */
const EMPTY_OCTAVES = { below: 2, above: 10 };
/** The step out of padding is this many times as large as those that follow it. A blurred edge starts gently. */
const ABRUPT = 4;
/** Fewer steps than this are abrupt by chance. */
const LEAST_STEPS = 8;
/** The data has this many pixels for each step into it. Lights on black, under a PSF with a sharp rim, have fewer. */
const LEAST_AREA = 8;
/** A smear is abrupt across its path alone. So both axes must agree, unless one has under this share of the steps. */
const MINOR_AXIS = 0.1;
/** Resampling mixes padding into the pixels beside it. It has if this share of them are off by this share of the step. */
const MIXED = { share: 0.25, step: 0.15 };

export function findPadding(planes: RawImage[]): Gaps {
  const gaps: Gaps = [];
  for (const channel of channelsOf(planes)) {
    markWild(channel, gaps);
    const [lowest, highest] = rangeOf(channel, gaps);
    const fills = new Set([lowest, 0, ...flatCorners(channel)]);
    for (const value of fills) markFill(channel, value, gaps);
    if (!fills.has(highest)) markFill(channel, highest, gaps, true);
  }
  return gaps;
}

/** The lowest and the highest value of the data. */
export function rangeOf({ planes, colour }: Channel, gaps: Gaps): [number, number] {
  let [lowest, highest] = [Infinity, -Infinity];
  for (const [z, plane] of planes.entries()) {
    const [{ data, width, channels }, read] = [plane, sampler(plane, colour, gaps[z])];
    for (let pixel = 0, at = colour; at < data.length; pixel++, at += channels) {
      if (data[at] >= lowest && data[at] <= highest) continue;
      if (Number.isNaN(read(pixel % width, Math.floor(pixel / width)))) continue;
      [lowest, highest] = [Math.min(lowest, data[at]), Math.max(highest, data[at])];
    }
  }
  return [lowest, highest];
}

function markWild({ planes, colour }: Channel, gaps: Gaps): void {
  const { width, height, channels } = planes[0];
  const area = width * height;
  const readers = planes.map((plane, z) => sampler(plane, colour, gaps[z]));
  const readAt = (z: number, pixel: number) => readers[z](pixel % width, Math.floor(pixel / width));
  const probes = scatteredPlaces(area * planes.length, PROBES)
    .map((at) => readAt(Math.floor(at / area), at % area))
    .filter(Number.isFinite);
  // A marker may be the most common value of all.
  const [least, most] = [Math.min(...probes), Math.max(...probes)];
  const inner = probes.filter((value) => value > least && value < most);
  const [low, middle, high] = [TAIL, 0.5, 1 - TAIL].map((share) => quantile(inner, share));
  const spread = high - low || Infinity;
  const [below, above] = [new Set<number>(), new Set<number>()];
  for (const { data } of planes) {
    for (let at = colour; at < data.length; at += channels) {
      const distance = (data[at] - middle) / spread;
      if (Math.abs(distance) > 1)
        (distance < 0 ? below : above).add(Math.floor(Math.log2(Math.abs(distance))));
    }
  }
  const reach = (octaves: Set<number>, empty: number): number => {
    const sorted = [...octaves].sort((a, b) => a - b);
    return (
      spread * 2 ** ((sorted.find((octave, i) => octave - (sorted[i - 1] ?? -1) > empty) ?? Infinity) - 1)
    );
  };
  const floor = Math.min(0, middle - reach(below, EMPTY_OCTAVES.below));
  const ceiling = middle + reach(above, EMPTY_OCTAVES.above);
  if (!(floor > -Infinity || ceiling < Infinity)) return;
  for (const [z, plane] of planes.entries())
    for (let pixel = 0; pixel < area; pixel++)
      if (readAt(z, pixel) <= floor || readAt(z, pixel) > ceiling) marksOf(gaps, z, plane)[pixel] = FOREIGN;
}

function flatCorners({ planes: [plane], colour }: Channel): number[] {
  const read = sampler(plane, colour);
  return [0, plane.height - 1].flatMap((y) =>
    [0, plane.width - 1].flatMap((x) => {
      const isFlat = read(x, y) === read(Math.abs(x - 1), y) && read(x, y) === read(x, Math.abs(y - 1));
      return isFlat ? read(x, y) : [];
    }),
  );
}

function forEachEqual(image: RawImage, colour: number, value: number, visit: (x: number, y: number) => void) {
  const { data, width, channels } = image;
  for (let at = data.indexOf(value); at >= 0; at = data.indexOf(value, at + 1))
    if (at % channels === colour) visit(Math.floor(at / channels) % width, Math.floor(at / channels / width));
}

/**
 * Marks `value` if it lies in flat areas that end abruptly, or fills whole planes and no others. If it `mayBeClipped`,
 * they must have no flanks at all, which a bright star has, and be no trail.
 */
function markFill({ planes, colour }: Channel, value: number, gaps: Gaps, mayBeClipped = false): void {
  const { width, height } = planes[0];
  const axes = [0, 1].map(() => ({ steps: 0, abrupt: 0 }));
  let [mixed, others, isInData] = [0, 0, false];
  for (const [z, plane] of planes.entries()) {
    const read = sampler(plane, colour, gaps[z]);
    let count = 0;
    forEachEqual(plane, colour, value, (x, y) => {
      count++;
      for (const [dx, dy] of SIDES) {
        const along = (step: number) => read(x + step * dx, y + step * dy) - value;
        // NaN counts as more of the same behind, so that a line along the picture's edge is an area too.
        if (!along(1) || along(-1) || Number.isNaN(along(4))) continue;
        const axis = axes[Math.abs(dy)];
        const next = Math.max(Math.abs(along(3) - along(2)), Math.abs(along(4) - along(3)));
        axis.steps++;
        const flank = Math.abs(along(1) - along(2));
        const isSheer = flank <= ABRUPT * next && Math.abs(along(1)) > ABRUPT * Math.max(flank, next);
        if (mayBeClipped ? isSheer : Math.abs(along(2)) > ABRUPT * next) axis.abrupt++;
        if (flank > Math.max(2 * next, MIXED.step * Math.abs(along(2)))) mixed++;
      }
    });
    others += width * height - count;
    isInData ||= count > 0 && count < width * height;
  }
  const steps = axes[0].steps + axes[1].steps;
  const isAbrupt = axes.every((axis) =>
    axis.steps < MINOR_AXIS * steps ? !mayBeClipped : axis.abrupt > axis.steps / 2,
  );
  const isPadding = isInData ? isAbrupt && steps >= LEAST_STEPS && others >= LEAST_AREA * steps : others > 0;
  if (!isPadding) return;
  const margin = mixed > MIXED.share * steps ? 1 : 0;
  for (const [z, plane] of planes.entries()) {
    forEachEqual(plane, colour, value, (x, y) => {
      const [from, to] = [Math.max(0, x - margin), Math.min(width, x + margin + 1)];
      for (let row = Math.max(0, y - margin); row <= Math.min(height - 1, y + margin); row++)
        marksOf(gaps, z, plane).fill(FOREIGN, row * width + from, row * width + to);
    });
  }
}
