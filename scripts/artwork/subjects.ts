import type { RawImage } from "../../src/engine/image.js";
import { drawScene } from "../../src/simulate/scene.js";
import { blankCanvas, type Colour, type Point, paste, stroke } from "./canvas.js";
import { write } from "./lettering.js";

const PAPER: Colour = [232, 228, 216];
export const INK: Colour = [36, 38, 48];
const GRID: Colour = [190, 188, 182];
const CURVES: Colour[] = [
  [176, 72, 56],
  [56, 104, 160],
  [72, 128, 80],
];

/** Fallen leaves, and a notice with ever smaller print. */
export function drawGarden(): RawImage {
  const garden = drawScene(480, 360, { seed: 5 });
  const notice = blankCanvas(250, 132, PAPER);
  write(notice, "Restore", [16, 16], 33, INK);
  write(notice, "Finds the blur", [16, 63], 16, INK);
  write(notice, "and the noise by itself", [16, 90], 10, INK);
  write(notice, "There is nothing to tune.", [16, 110], 9, INK);
  paste(garden, notice, [196, 196]);
  return garden;
}

export function drawText(): RawImage {
  const page = blankCanvas(400, 240, PAPER);
  const lines = [
    "Lost property",
    "One box of quartz, five jugs",
    "and a very wide black kite were",
    "left on platform 9 on 28 May, at 17:45.",
    "Ask at the desk beside the clock, and quote",
    "ticket 3061. Things not fetched within sixty",
    "days are sold, and the money buys coal for",
    "the stove in the waiting room.",
  ];
  const heights = [27, 13, 12, 9.5, 8.5, 8.5, 8.5, 8.5];
  let top = 22;
  lines.forEach((line, index) => {
    write(page, line, [20, top], heights[index], INK);
    top += heights[index] + 14;
  });
  return page;
}

/** Three waves whose pitch rises, so that a blur takes more of them from left to right. */
export function drawChart(): RawImage {
  const chart = blankCanvas(400, 280, PAPER);
  const [left, right, top, bottom] = [44, 380, 44, 244];
  write(chart, "Rising pitch", [left, 16], 15, INK);
  for (let step = 0; step <= 8; step++) {
    const x = left + (step * (right - left)) / 8;
    const y = bottom - (step * (bottom - top)) / 8;
    stroke(
      chart,
      [
        [x, top],
        [x, bottom],
      ],
      1,
      GRID,
    );
    stroke(
      chart,
      [
        [left, y],
        [right, y],
      ],
      1,
      GRID,
    );
    write(chart, String(10 * step), [x - 8, bottom + 10], 10, INK);
    write(chart, String(step), [left - 18, y - 5], 10, INK);
  }
  CURVES.forEach((colour, index) => {
    const points = Array.from(
      { length: right - left + 1 },
      (_, x): Point => [left + x, top + 38 + 62 * index + 24 * Math.sin((index + 1) * (x / 80) ** 2)],
    );
    stroke(chart, points, 2, colour);
  });
  stroke(
    chart,
    [
      [left, top],
      [left, bottom],
      [right, bottom],
    ],
    2,
    INK,
  );
  return chart;
}
