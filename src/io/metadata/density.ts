import type { Density } from "../picture.js";

const INCHES_PER_METRE = 100 / 2.54;
/** What programs write when they know no density. */
const PLACEHOLDER_DPI = 72;

/** PNG and BMP count whole pixels a metre, so 300 dpi is stored as 299.9994. */
export function densityPerMetre(x: number, y: number): Density | undefined {
  if (!(x > 0 && y > 0)) return undefined;
  const [dpiX, dpiY] = [x, y].map((perMetre) => Math.round(perMetre / INCHES_PER_METRE));
  const inInches: Density = { x: dpiX, y: dpiY, unit: "inch" };
  const [backX, backY] = wholePerMetre(inInches);
  return backX === x && backY === y ? inInches : { x: x / 100, y: y / 100, unit: "centimetre" };
}

/** With no unit, the two numbers as they are. */
export function wholePerMetre({ x, y, unit }: Density): number[] {
  const scale = { none: 1, centimetre: 100, inch: INCHES_PER_METRE }[unit];
  return [x, y].map((value) => Math.min(2 ** 31 - 1, Math.max(1, Math.round(value * scale))));
}

/** Of a file's statements, in order of rank, the first that has a unit and is no placeholder; else the best there is. */
export function likeliestDensity(...statements: (Density | undefined)[]): Density | undefined {
  const stated = statements.filter((density) => density !== undefined);
  const measured = stated.filter(({ unit }) => unit !== "none");
  const isPlaceholder = ({ x, y, unit }: Density) =>
    unit === "inch" && x === PLACEHOLDER_DPI && y === PLACEHOLDER_DPI;
  return measured.find((density) => !isPlaceholder(density)) ?? measured[0] ?? stated[0];
}
