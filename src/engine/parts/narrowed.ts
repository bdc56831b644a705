import { type Border, bordersFrom } from "../analysis/borders.js";
import type { Lattice } from "../analysis/lattice.js";
import { type Subject, subjectOf } from "../analysis/subject.js";
import { FOREIGN, withGaps } from "../gaps/gaps.js";
import { cropImage, type Region } from "../image.js";

interface Narrowing {
  box?: Region;
  /** For each pixel of the box, whether it is a hole. */
  holes?: Uint8Array;
  borders?: Border[];
}

/** Some of a picture's pixels, to be analysed on their own. */
export function narrowed(whole: Subject, { box, holes, borders = [] }: Narrowing): Subject {
  const all = [...whole.borders, ...borders];
  const image = box ? cropImage(whole.image, box) : whole.image;
  return subjectOf(withGaps(image, holes), box ? bordersFrom(box, all) : all, whole.curve, whole.crew);
}

/** `FOREIGN` for each pixel of `box` that its value between the lattice's nodes makes a hole. */
export function holesIn(
  lattice: Lattice,
  box: Region,
  values: Float32Array,
  isHole: (value: number, x: number, y: number) => boolean,
): Uint8Array {
  const [holes, row] = [new Uint8Array(box.width * box.height), new Float32Array(box.width)];
  for (let y = 0; y < box.height; y++) {
    lattice.readRow(values, box.top + y, box.left, row);
    for (let x = 0; x < box.width; x++)
      if (isHole(row[x], box.left + x, box.top + y)) holes[y * box.width + x] = FOREIGN;
  }
  return holes;
}
