const WIDTH = 264;
const HEIGHT = 112;
/** Room for the labels above and below the curve. */
const TOP = 18;
const BOTTOM = HEIGHT - 18;

function svg(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): Element {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** With as many digits as it takes to tell the two ends of the axis apart. */
function axisLabels(low: number, high: number): string[] {
  const lost = high > low ? Math.log10(Math.max(Math.abs(low), Math.abs(high)) / (high - low)) : 0;
  const digits = Math.min(8, 3 + Math.max(0, Math.ceil(lost)));
  return [low, high].map((value) => value.toPrecision(digits).replace("e+", "e").replaceAll("-", "−"));
}

/** A curve of values against the iteration, on linear axes that span the data. */
export function plot(name: string, points: [iteration: number, value: number][]): Element {
  const values = points.map(([, value]) => value);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const [first, last] = [points[0][0], points[points.length - 1][0]];
  const [lowLabel, highLabel] = axisLabels(low, high);
  const path = points.map(([iteration, value]) => [
    ((iteration - first) / (last - first || 1)) * WIDTH,
    BOTTOM - ((value - low) / (high - low || 1)) * (BOTTOM - TOP),
  ]);
  const [endX, endY] = path[path.length - 1];
  const description = `${name} lies between ${lowLabel} and ${highLabel} over iterations ${first} to ${last}`;
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": description },
    svg("path", { class: "grid", d: `M0 ${TOP}H${WIDTH}M0 ${BOTTOM}H${WIDTH}` }),
    svg("polyline", { points: path.join(" ") }),
    svg("circle", { cx: endX, cy: endY, r: 3 }),
    svg("text", { x: 0, y: TOP - 6 }, highLabel),
    svg("text", { x: 0, y: HEIGHT - 3 }, lowLabel),
    svg("text", { x: WIDTH, y: HEIGHT - 3, "text-anchor": "end" }, `iteration ${last}`),
  );
}
