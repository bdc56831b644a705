import { spanInside } from "../analysis/borders.js";
import { type Subject, subjectOf } from "../analysis/subject.js";
import { FOREIGN, withGaps } from "../gaps/gaps.js";
import type { RawImage } from "../image.js";
import { blurredPixelsIn } from "./find-in-areas.js";
import { photographOf } from "./find-in-picture.js";
import { areasOf, isSelective, type Selection } from "./selection.js";

function withoutBorders({ image, borders }: Subject): RawImage {
  if (borders.length === 0) return image;
  const { width, height } = image;
  const holes = new Uint8Array(width * height).fill(FOREIGN);
  for (let y = 0; y < height; y++) {
    const [start, end] = spanInside(borders, y, 0, width);
    holes.fill(0, y * width + start, y * width + end);
  }
  return withGaps(image, holes);
}

/** For a search over many pictures: the blurred pixels of each area, or else the photograph, with all else as holes. */
export function pixelsToSearch(image: RawImage, selection: Selection, isAsked: boolean): RawImage[] {
  const whole = subjectOf(image);
  if (!isSelective(selection)) return [withoutBorders(photographOf(whole, isAsked))];
  const areas = areasOf(image, selection).filter(({ box }) => box.width * box.height > 0);
  return areas.flatMap((area) => blurredPixelsIn(whole, area) ?? []).map(withoutBorders);
}
