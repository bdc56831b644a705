import type { LeftOut } from "../metadata/framing.js";
import type { Extent } from "../picture.js";
import type { Sheet } from "./sheets.js";

// tifffile's description gives the shape of an array. It is edited as text, since Python's JSON may hold NaN.

const SHAPE = /(?<=^shape=\(|^\{.*?"shape": ?\[)[\d, ]*/s;
const AXES = /(?<="axes": ?")[A-Z]+(?=")/;
const TRUNCATED = /, ?"truncated": ?true|"truncated": ?true, ?/;

export function isShape(description: string): boolean {
  return /^shape=\(|^\{.*?"shape": ?\[/s.test(description);
}

function pageShape({ width, height, channels, planar }: Extent): number[] {
  if (channels === 1) return [height, width];
  return planar ? [channels, height, width] : [height, width, channels];
}

const product = (lengths: number[]) => lengths.reduce((all, length) => all * length, 1);

function shapeOf(description: string): number[] {
  return (SHAPE.exec(description)?.[0].match(/\d+/g) ?? []).map(Number);
}

/** How many pages the array fills: 0 if that is no whole number. */
export function shapePlanes(description: string, page: Extent): { planes: number; isTruncated: boolean } {
  const planes = product(shapeOf(description)) / product(pageShape(page));
  return { planes: Number.isInteger(planes) ? planes : 0, isTruncated: TRUNCATED.test(description) };
}

/** The array's axes that run across its pages, slowest first. */
export function leadingAxes(description: string, page: Extent): { letter?: string; length: number }[] {
  const letters = AXES.exec(description)?.[0];
  const shape = shapeOf(description);
  return shape
    .map((length, axis) => ({ letter: letters?.[axis], length }))
    .filter((_, axis) => product(shape.slice(axis + 1)) >= product(pageShape(page)));
}

/** The description for `sheets`, the first of which bears it. Nothing if it cannot be made true. */
export function refreshedShape(description: string, sheets: Sheet[], leftOut: LeftOut): string | undefined {
  const [{ raster, storage, metadata }] = sheets;
  const stored = metadata.tiff?.stored ?? raster;
  const [before, after] = [pageShape(stored), pageShape({ ...raster, planar: storage.planar })];
  const { planes } = shapePlanes(description, stored);
  const whole = description.replace(TRUNCATED, "");
  const isComplete = planes >= 1 && planes <= sheets.length;
  if (isComplete && String(before) === String(after)) return whole;

  const shape = shapeOf(description);
  // Axes of length 1 may follow the page's own.
  const start = shape.findLastIndex(
    (_, at) =>
      before.every((length, axis) => shape[at + axis] === length) &&
      product(shape.slice(at)) === product(before),
  );
  if (!isComplete || start < 0) {
    leftOut.add("description of the array's shape");
    return undefined;
  }
  const end = start + before.length;
  const pageAxes = (axes: string) => {
    const colour = axes.slice(start, end).replace(/[XY]/g, "") || "S";
    return raster.channels === 1 ? "YX" : storage.planar ? `${colour}YX` : `YX${colour}`;
  };
  return whole
    .replace(SHAPE, shape.toSpliced(start, before.length, ...after).join(", "))
    .replace(AXES, (axes) => axes.slice(0, start) + pageAxes(axes) + axes.slice(end));
}
