// A straight motion leaves the edges along it crisp, so smeared lines of print can look sharp. Their spectrum is not deceived.

import type { Subject } from "../analysis/subject.js";
import type { Blur } from "../psf/psf.js";
import { scoped } from "../wasm/memory.js";
import type { Scouting } from "./scouting.js";
import { bestShape, shapeBlur } from "./spectral/parametric.js";
import { viewsOf } from "./spectral/view.js";

/** The side of the squares in which the scout's cells and the survey's blocks are matched, in the scout's samples. */
const SQUARE = 32;

/** The motion that the parts which look sharp have plainly undergone. A subject that was panned with has none. */
export function smearInSharpParts(
  { luminance, light, survey }: Subject,
  { sharpCells, scale }: Scouting,
  isLight = true,
): Blur | null {
  const squareOf = ({ x, y }: { x: number; y: number }): string =>
    [x, y].map((at) => Math.floor(at / (SQUARE * scale))).join();
  const sharp = new Set(sharpCells.map(squareOf));
  const blocks = survey.filter((block) => sharp.has(squareOf(block)));
  const shape = scoped(() => bestShape(viewsOf(isLight ? light : luminance, blocks), ["motion"]));
  return shape?.isPlainMotion ? shapeBlur(shape) : null;
}
