import { type Box, cutOut, overlap, sidesOf, type Triple, triple, type Volume, within } from "./volume.js";

/** A stretch of one axis that a block has to itself (a slope of 0), or across which it fades in (1) or out (−1). */
interface Stretch {
  from: number;
  to: number;
  slope: -1 | 0 | 1;
}

/** A part of a volume that is solved on its own. Its outermost samples only give context to those it keeps. */
export interface Block {
  index: number;
  observed: Box;
  kept: Box;
  stretches: Stretch[][];
}

/** How few blocks of at most `most` cover `length`, when neighbours share `shared`. */
export function blocksAlong(length: number, most: number, shared: number): number {
  return length <= most ? 1 : Math.ceil((length - shared) / (most - shared));
}

/** Blocks of equal size. Neighbours observe `shared` samples in common, and cross-fade over the middle half of them. */
export function layBlocks(size: Triple, counts: Triple, shared: Triple): Block[] {
  const axes = size.map((length, axis) => layAxis(length, counts[axis], shared[axis]));
  return combinations(axes).map((parts, index) => ({
    index,
    observed: boxOf(parts),
    kept: {
      from: triple((axis) => parts[axis].stretches[0].from),
      to: triple((axis) => Math.max(...parts[axis].stretches.map(({ to }) => to))),
    },
    stretches: parts.map(({ stretches }) => stretches),
  }));
}

function layAxis(length: number, count: number, shared: number) {
  const startOf = (i: number) => Math.round((i * (length - shared)) / count);
  const seam = (i: number) => ({ from: startOf(i) + (shared >> 2), to: startOf(i) + shared - (shared >> 2) });
  return Array.from({ length: count }, (_, i) => {
    const [isFirst, isLast] = [i === 0, i === count - 1];
    const stretches: Stretch[] = [
      { from: isFirst ? 0 : seam(i).to, to: isLast ? length : seam(i + 1).from, slope: 0 },
    ];
    if (!isFirst) stretches.unshift({ ...seam(i), slope: 1 });
    if (!isLast) stretches.push({ ...seam(i + 1), slope: -1 });
    return { from: startOf(i), to: startOf(i + 1) + shared, stretches };
  });
}

function combinations<Part>([xs, ys, zs]: Part[][]): Part[][] {
  return zs.flatMap((z) => ys.flatMap((y) => xs.map((x) => [x, y, z])));
}

function boxOf(parts: { from: number; to: number }[]): Box {
  return { from: triple((axis) => parts[axis].from), to: triple((axis) => parts[axis].to) };
}

/**
 * Returns the function that takes each block's kept samples, in any order, and passes every part of `region` to
 * `write` once it is final. Only open seams are held, and the sums do not depend on the order.
 */
export function blender(
  region: Box,
  write: (box: Box, samples: Volume) => void,
): (block: Block, samples: Volume) => void {
  const open = new Map<string, { index: number; data: Float32Array }[]>();
  return ({ index, kept, stretches }, samples) => {
    for (const cell of combinations(stretches)) {
      const box = overlap(boxOf(cell), region);
      if (!box) continue;
      const own = cutOut(samples, within(kept, box));
      const seams = cell.filter(({ slope }) => slope !== 0).length;
      if (seams > 0) fade(own, cell, box);
      const key = String(box.from);
      const parts = [...(open.get(key) ?? []), { index, data: own.data }];
      open.set(key, parts);
      if (parts.length < 2 ** seams) continue;
      open.delete(key);
      const [{ data: total }, ...others] = parts.sort((a, b) => a.index - b.index);
      for (const { data } of others) for (let at = 0; at < total.length; at++) total[at] += data[at];
      write(box, { ...own, data: total });
    }
  };
}

function fade({ data }: Volume, cell: Stretch[], box: Box): void {
  const [across, down, deep] = cell.map(({ from, to, slope }, axis) =>
    Float64Array.from({ length: sidesOf(box)[axis] }, (_, i) =>
      slope === 0 ? 1 : 0.5 + slope * ((box.from[axis] + i + 0.5 - from) / (to - from) - 0.5),
    ),
  );
  let at = 0;
  for (const z of deep)
    for (const y of down) for (let x = 0; x < across.length; x++) data[at++] *= z * y * across[x];
}
