import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

export interface Axis {
  label: string;
  /** The first and the last are the axis's ends. */
  ticks: number[];
  logarithmic: boolean;
}

export interface Series {
  name: string;
  points: [x: number, y: number][];
}

export interface Panel {
  title: string;
  x: Axis;
  y: Axis;
  series: Series[];
}

const PANEL = { width: 330, height: 290 };
const AREA = { left: 58, right: 312, top: 34, bottom: 240 };
const LEGEND = { height: 28, spacing: 160, swatch: 24 };
/** Each line differs from the others by its dashes as well as its colour. */
const STROKES = [
  'stroke="#0072b2"',
  'stroke="#d55e00" stroke-dasharray="7 3"',
  'stroke="#007a59" stroke-dasharray="2 2"',
];

/** A logarithmic axis from 10^first to 10^last, with a tick every `step` powers. */
export function powerAxis(label: string, first: number, last: number, step = 1): Axis {
  const count = Math.abs(last - first) / step + 1;
  const ticks = Array.from({ length: count }, (_, k) => 10 ** (first + Math.sign(last - first) * step * k));
  return { label, ticks, logarithmic: true };
}

/** An axis that covers the values, with ticks at round numbers. */
export function linearAxis(label: string, values: number[]): Axis {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const step = [1, 2, 5, 10, 20, 50].find((size) => most - least <= 8 * size) ?? 100;
  const first = Math.floor(least / step);
  const length = Math.max(1, Math.ceil(most / step) - first) + 1;
  return { label, ticks: Array.from({ length }, (_, k) => (first + k) * step), logarithmic: false };
}

/** Writes line charts side by side as an SVG file. The panels share the first one's legend. */
export function writePlot(path: string, panels: Panel[]): void {
  const [width, height] = [PANEL.width * panels.length, PANEL.height + LEGEND.height];
  const legend = panels[0].series.flatMap(({ name }, k) => {
    const [left, y] = [AREA.left + k * LEGEND.spacing, PANEL.height + LEGEND.height / 2];
    return [
      `<path d="M${left} ${y - 4}h${LEGEND.swatch}" stroke-width="2" ${STROKES[k]}/>`,
      text(name, left + LEGEND.swatch + 6, y, "start"),
    ];
  });
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<title>${panels.map(({ title }) => title).join("; ")}</title>`,
    `<rect width="${width}" height="${height}" fill="white"/>`,
    ...panels.flatMap((panel, k) => [
      `<g transform="translate(${k * PANEL.width})">`,
      ...drawPanel(panel),
      "</g>",
    ]),
    ...legend,
    "</svg>\n",
  ];
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, svg.join("\n"));
}

function drawPanel({ title, x, y, series }: Panel): string[] {
  const { left, right, top, bottom } = AREA;
  const [toX, toY] = [placeOn(x, left, right), placeOn(y, bottom, top)];
  const grid = [
    ...x.ticks.map((tick) => `M${toX(tick)} ${top}V${bottom}`),
    ...y.ticks.map((tick) => `M${left} ${toY(tick)}H${right}`),
  ];
  return [
    `<path d="${grid.join("")}" stroke="#ddd"/>`,
    `<g font-weight="bold">${text(title, (left + right) / 2, top - 14)}</g>`,
    ...x.ticks.map((tick) => text(tickLabel(x, tick), toX(tick), bottom + 18)),
    ...y.ticks.map((tick) => text(tickLabel(y, tick), left - 6, toY(tick) + 4, "end")),
    text(x.label, (left + right) / 2, bottom + 38),
    `<g transform="rotate(-90)">${text(y.label, -(top + bottom) / 2, 18)}</g>`,
    ...series.map(({ points }, k) => {
      const corners = points.map(([across, up]) => `${toX(across)},${toY(up)}`).join(" ");
      return `<polyline points="${corners}" fill="none" stroke-width="2" ${STROKES[k]}/>`;
    }),
  ];
}

/** Maps a value to a pixel between `from` and `to`. */
function placeOn({ ticks, logarithmic }: Axis, from: number, to: number): (value: number) => number {
  const warp = logarithmic ? Math.log : Number;
  const [first, last] = [warp(ticks[0]), warp(ticks[ticks.length - 1])];
  return (value) => {
    const share = Math.min(1, Math.max(0, (warp(value) - first) / (last - first)));
    return Math.round(10 * (from + share * (to - from))) / 10;
  };
}

function tickLabel({ logarithmic }: Axis, tick: number): string {
  if (!logarithmic) return `${tick}`;
  const power = `${Math.round(Math.log10(tick))}`.replace("-", "−");
  return `10<tspan dy="-5" font-size="9">${power}</tspan>`;
}

function text(content: string, x: number, y: number, anchor = "middle"): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`;
}
