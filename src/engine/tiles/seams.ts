// Neighbouring tiles may disagree a little, so where the parts that they keep overlap, one fades into the other.
import type { RawImage } from "../image.js";
import { type Box, cropPlanes, sharedBox, triple, within } from "../volume/volume.js";
import { combinations, type Tile } from "./tiles.js";

/** A stretch of one axis. In a seam, `side` is 0 for the tile before it and 1 for the one after. */
interface Stretch {
  from: number;
  to: number;
  side?: 0 | 1;
}

function stretchesOf({ kept, core }: Tile, axis: number): Stretch[] {
  return [
    { from: kept.from[axis], to: core.from[axis], side: 1 },
    { from: core.from[axis], to: core.to[axis] },
    { from: core.to[axis], to: kept.to[axis], side: 0 },
  ];
}

/** Joins the tiles of one region. Only open seams are held, and the result does not depend on the tiles' order. */
export class Seams {
  readonly #region: Box;
  /** By a seam's corner: each tile's piece of it, with a bit of the index for each axis that it fades along. */
  readonly #open = new Map<string, RawImage[][]>();

  constructor(region: Box) {
    this.#region = region;
  }

  /** Takes what a tile keeps of the region, and gives the parts that are now final. */
  add(tile: Tile, planes: RawImage[]): { box: Box; planes: RawImage[] }[] {
    const keep = sharedBox(tile.kept, this.#region) as Box;
    return combinations([0, 1, 2].map((axis) => stretchesOf(tile, axis))).flatMap((cell) => {
      const whole = { from: triple((axis) => cell[axis].from), to: triple((axis) => cell[axis].to) };
      const box = sharedBox(whole, this.#region);
      if (!box) return [];
      const axes = [0, 1, 2].filter((axis) => cell[axis].side !== undefined);
      const key = String(box.from);
      let pieces = this.#open.get(key) ?? [];
      const index = axes.reduce((bits, axis, bit) => bits | (Number(cell[axis].side) << bit), 0);
      pieces[index] = cropPlanes(planes, within(keep, box));
      this.#open.set(key, pieces);
      if (pieces.filter(Boolean).length < 2 ** axes.length) return [];
      this.#open.delete(key);
      for (const axis of axes) {
        const { from, to } = cell[axis];
        const shareAt = (...place: number[]) => (box.from[axis] - from + place[axis] + 0.5) / (to - from);
        pieces = pieces.flatMap((first, i, all) => (i % 2 ? [] : [faded(first, all[i + 1], shareAt)]));
      }
      return [{ box, planes: pieces[0] }];
    });
  }
}

/** Overwrites `first`. */
function faded(
  first: RawImage[],
  second: RawImage[],
  shareAt: (x: number, y: number, z: number) => number,
): RawImage[] {
  for (const [z, { data, width, height, channels }] of first.entries()) {
    const [other, rounding] = [second[z].data, data instanceof Float32Array ? 0 : 0.5];
    for (let y = 0, at = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const share = shareAt(x, y, z);
        for (const end = at + channels; at < end; at++) data[at] += share * (other[at] - data[at]) + rounding;
      }
    }
  }
  return first;
}
