// What the user has drawn over the part to restore, in the picture's pixels.
import type { RawImage, Region, Size } from "../../engine/image.js";
import { overlap } from "../../engine/region.js";
import type { Point } from "../viewer/gestures.js";

export interface Stroke {
  path: Point[];
  radius: number;
}

export type Mark = Region | Stroke;

const WHITE = 255;

export const isStroke = (mark: Mark): mark is Stroke => "path" in mark;

/** A stroke counts by its path. */
export function touches(mark: Mark, region: Region): boolean {
  const boxes = isStroke(mark)
    ? mark.path.map(({ x, y }) => ({ left: x, top: y, width: 1, height: 1 }))
    : [mark];
  return boxes.some((box) => overlap(box, region));
}

/** Boxes alone are regions, each with its own blur. Beside paint they join its mask, since a mask only narrows regions. */
export function selectionOf<Mask>(marks: Mark[], mask: () => Mask): { regions?: Region[]; mask?: Mask } {
  if (marks.some(isStroke)) return { mask: mask() };
  return marks.length > 0 ? { regions: marks as Region[] } : {};
}

/** Drawn here, since a canvas's readback cannot be trusted. */
export function drawMask(marks: Mark[], { width, height }: Size): RawImage {
  const mask: RawImage = { data: new Uint8Array(width * height), width, height, channels: 1 };
  for (const mark of marks) {
    if (isStroke(mark))
      for (const [i, to] of mark.path.entries()) drawLine(mask, mark.path[i - 1] ?? to, to, mark.radius);
    else
      for (let y = mark.top; y < mark.top + mark.height; y++)
        mask.data.fill(WHITE, y * width + mark.left, y * width + mark.left + mark.width);
  }
  return mask;
}

/** Whitens the pixels whose centres lie within `radius` of the line. */
function drawLine({ data, width, height }: RawImage, from: Point, to: Point, radius: number): void {
  const spanOf = (axis: keyof Point, side: number) => [
    Math.max(0, Math.floor(Math.min(from[axis], to[axis]) - radius)),
    Math.min(side, Math.ceil(Math.max(from[axis], to[axis]) + radius)),
  ];
  const [[left, right], [top, bottom]] = [spanOf("x", width), spanOf("y", height)];
  const [across, down] = [to.x - from.x, to.y - from.y];
  const squaredLength = across ** 2 + down ** 2 || 1;
  for (let y = top; y < bottom; y++) {
    for (let x = left; x < right; x++) {
      const dx = x + 0.5 - from.x;
      const dy = y + 0.5 - from.y;
      const along = Math.min(1, Math.max(0, (dx * across + dy * down) / squaredLength));
      if ((dx - along * across) ** 2 + (dy - along * down) ** 2 <= radius ** 2) data[y * width + x] = WHITE;
    }
  }
}
