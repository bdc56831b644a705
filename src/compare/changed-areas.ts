import type { Region } from "../engine/image.js";
import { type Differences, MARK } from "./differences.js";

/** Changes that lie about this close are one area, so that a changed word is not a box round each letter. */
const NEAR_PIXELS = 12;
/** More than anyone steps through. Past it, areas merge with their neighbours. */
const MOST_AREAS = 100;
/** Keeps the work and the memory small in a large picture. */
const MOST_CELLS_ACROSS = 400;

/** Its edges, inclusive. */
type Box = { left: number; top: number; right: number; bottom: number };

/** Boxes that together hold every differing pixel or, if there is none, every tolerated one. In reading order. */
export function changedAreas(differences: Differences): Region[] {
  const { marks, width, height } = differences;
  const wanted = marks.includes(MARK.differing) ? MARK.differing : MARK.tolerated;
  for (
    let cell = Math.max(NEAR_PIXELS, Math.ceil(Math.max(width, height) / MOST_CELLS_ACROSS));
    ;
    cell *= 2
  ) {
    // One more column keeps a row's last cell from touching the next row's first.
    const columns = Math.ceil(width / cell) + 1;
    const boxes = joinNeighbours(boxesByCell(differences, wanted, cell, columns), columns);
    if (boxes.length > MOST_AREAS) continue;
    return boxes
      .sort((a, b) => a.top - b.top || a.left - b.left)
      .map(({ left, top, right, bottom }) => ({
        left,
        top,
        width: right - left + 1,
        height: bottom - top + 1,
      }));
  }
}

function boxesByCell(
  { marks, width, height }: Differences,
  wanted: number,
  cell: number,
  columns: number,
): Map<number, Box> {
  const boxes = new Map<number, Box>();
  for (let y = 0; y < height; y++) {
    for (let start = 0; start < width; start += cell) {
      let [left, right] = [start, Math.min(start + cell, width) - 1];
      while (left <= right && marks[y * width + left] !== wanted) left++;
      if (left > right) continue;
      while (marks[y * width + right] !== wanted) right--;
      const key = Math.floor(y / cell) * columns + start / cell;
      const run = { left, top: y, right, bottom: y };
      boxes.set(key, around(boxes.get(key) ?? run, run));
    }
  }
  return boxes;
}

/** The connected components of the cells, corners included. Empties `cells`. */
function joinNeighbours(cells: Map<number, Box>, columns: number): Box[] {
  const steps = [-columns, 0, columns].flatMap((step) => [step - 1, step, step + 1]);
  const joined: Box[] = [];
  for (let [seed, box] of cells) {
    for (const reached = [seed]; reached.length > 0; ) {
      const key = reached.pop() as number;
      for (const step of steps) {
        const neighbour = cells.get(key + step);
        if (!neighbour) continue;
        cells.delete(key + step);
        reached.push(key + step);
        box = around(box, neighbour);
      }
    }
    joined.push(box);
  }
  return joined;
}

function around(a: Box, b: Box): Box {
  return {
    left: Math.min(a.left, b.left),
    top: Math.min(a.top, b.top),
    right: Math.max(a.right, b.right),
    bottom: Math.max(a.bottom, b.bottom),
  };
}
