import type { RawImage } from "../../src/engine/image.js";

export type Point = [x: number, y: number];
export type Colour = [red: number, green: number, blue: number];

export function blankCanvas(width: number, height: number, colour: Colour): RawImage {
  const data = Uint8Array.from({ length: width * height * 3 }, (_, at) => colour[at % 3]);
  return { data, width, height, channels: 3 };
}

/** Draws an anti-aliased line with round ends through the points. */
export function stroke(canvas: RawImage, points: Point[], thickness: number, colour: Colour): void {
  const reach = thickness / 2 + 0.5;
  const span = (axis: 0 | 1, size: number) => {
    const values = points.map((point) => point[axis]);
    return [
      Math.max(0, Math.ceil(Math.min(...values) - reach)),
      Math.min(size - 1, Math.max(...values) + reach),
    ];
  };
  const [left, right] = span(0, canvas.width);
  const [top, bottom] = span(1, canvas.height);
  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const distance = Math.min(
        ...points.map((point, index) => distanceToSegment([x, y], point, points[index + 1] ?? point)),
      );
      const cover = Math.max(0, Math.min(1, reach - distance));
      for (let channel = 0, at = (y * canvas.width + x) * 3; channel < 3; channel++, at++) {
        canvas.data[at] += cover * (colour[channel] - canvas.data[at]) + 0.5;
      }
    }
  }
}

/** Copies `picture` onto `canvas`, where it must fit. */
export function paste(canvas: RawImage, picture: RawImage, [left, top]: Point): void {
  const rowLength = picture.width * 3;
  for (let y = 0; y < picture.height; y++) {
    canvas.data.set(
      picture.data.subarray(y * rowLength, (y + 1) * rowLength),
      ((top + y) * canvas.width + left) * 3,
    );
  }
}

function distanceToSegment([x, y]: Point, [fromX, fromY]: Point, [toX, toY]: Point): number {
  const [dx, dy] = [toX - fromX, toY - fromY];
  const along = Math.max(0, Math.min(1, ((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x - fromX - along * dx, y - fromY - along * dy);
}
