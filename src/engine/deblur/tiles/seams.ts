// Neighbouring tiles may disagree a little, so where the parts that they keep overlap, one fades into the other.
import type { RawImage, Region } from "../../image.js";
import { overlap } from "../../region.js";

/** A part of the picture that the same tiles cover: one, two along a seam, or four where seams cross. */
export interface Cell {
  region: Region;
  /** Their indexes, row by row. */
  rows: number[][];
}

/** The cells of a grid of `kept` regions, which come row by row. */
export function cellsOf(kept: Region[]): Cell[] {
  const spansOf = (start: "left" | "top", length: "width" | "height"): number[][] => {
    const edges = [...new Set(kept.flatMap((own) => [own[start], own[start] + own[length]]))];
    return edges
      .sort((a, b) => a - b)
      .slice(1)
      .map((edge, i) => [edges[i], edge - edges[i]]);
  };
  const columns = spansOf("left", "width");
  return spansOf("top", "height").flatMap(([top, height]) =>
    columns.map(([left, width]) => {
      const region = { left, top, width, height };
      const tiles = [...kept.keys()].filter((tile) => overlap(kept[tile], region));
      const tops = [...new Set(tiles.map((tile) => kept[tile].top))];
      return { region, rows: tops.map((own) => tiles.filter((tile) => kept[tile].top === own)) };
    }),
  );
}

function faded([first, second]: RawImage[], shareAt: (x: number, y: number) => number): RawImage {
  if (!second) return first;
  const { width, channels } = first;
  const rounding = first.data instanceof Float32Array ? 0 : 0.5;
  const data = first.data.map((own, at) => {
    const [pixel, other] = [Math.floor(at / channels), second.data[at]];
    // What both have copied from the input stays as it is, even if it is infinite.
    return own === other
      ? own
      : own + shareAt(pixel % width, Math.floor(pixel / width)) * (other - own) + rounding;
  });
  return { ...first, data };
}

/** The pixels of `part` of a cell, from each tile's own `pieces` of that part. */
export function joinPieces({ region, rows }: Cell, part: Region, pieces: RawImage[]): RawImage {
  const across = (x: number): number => (part.left - region.left + x + 0.5) / region.width;
  const down = (_: number, y: number): number => (part.top - region.top + y + 0.5) / region.height;
  const lines = rows.map((row) => row.map((tile) => pieces[tile]));
  return faded(
    lines.map((line) => faded(line, across)),
    down,
  );
}
