import { type Border, bordersFrom } from "../analysis/borders.js";
import { type Subject, subjectOf } from "../analysis/subject.js";
import { withGaps } from "../gaps/gaps.js";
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
  return subjectOf(withGaps(image, holes), box ? bordersFrom(box, all) : all, whole.curve);
}
