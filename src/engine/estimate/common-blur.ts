// One blur for many pictures: it is found in a montage of their middles.

import { spanInside } from "../analysis/borders.js";
import { findBorders } from "../analysis/find-borders.js";
import type { Subject } from "../analysis/subject.js";
import { allocateLike, colourChannels, fullScale, hasAlpha, type RawImage } from "../image.js";
import type { Blur } from "../psf/psf.js";
import { psfError } from "../psf/psf-error.js";
import { middleRegion } from "../region.js";
import { evenOffsets } from "../statistics.js";
import { appraise } from "./appraise.js";
import { confidenceOf } from "./confidence.js";
import { type FindOptions, findBlur } from "./find-blur.js";
import { type Finding, ownBlur } from "./findings.js";

/** More pictures, or more of each, would go unread: the searches look at fewer pixels than these. */
const SAMPLE = { count: 6, side: 1024 };
/** By `psfError`. It is about the error that the head reads in a good search, so nearer PSFs cannot be told apart. */
const SAME_ERROR = 0.003;
/** The unobserved pixels between two pictures. */
const GAP = 24;

/** The items that stand for them all: the first, the last, and others evenly between. */
export function sampleOf<Item>(items: Item[]): Item[] {
  if (items.length <= SAMPLE.count) return items;
  return evenOffsets(SAMPLE.count, items.length - 1).map((index) => items[index]);
}

/** The middle of a picture as RGB and alpha, with its borders transparent. */
export function middleOf(image: RawImage): RawImage {
  const { left, top, width, height } = middleRegion(image, SAMPLE.side);
  const data = allocateLike(image.data, 4 * width * height);
  const [borders, step] = [findBorders(image), colourChannels(image) >> 1];
  for (let y = 0; y < height; y++) {
    const [from, to] = spanInside(borders, top + y, left, left + width);
    for (let x = from; x < to; x++) {
      const [source, at] = [((top + y) * image.width + x) * image.channels, 4 * (y * width + x - left)];
      for (let c = 0; c < 3; c++) data[at + c] = image.data[source + c * step];
      data[at + 3] = hasAlpha(image) ? image.data[source + image.channels - 1] : fullScale(data);
    }
  }
  return { data, width, height, channels: 4 };
}

function montageOf(middles: RawImage[]): RawImage {
  const [across, down] = (["width", "height"] as const).map(
    (key) => GAP + Math.max(...middles.map((middle) => middle[key])),
  );
  const columns = middles.length > 3 ? Math.ceil(middles.length / 2) : middles.length;
  const [width, height] = [columns * across - GAP, Math.ceil(middles.length / columns) * down - GAP];
  const deepest = middles.reduce((a, b) => (b.data.BYTES_PER_ELEMENT > a.data.BYTES_PER_ELEMENT ? b : a));
  const data = allocateLike(deepest.data, 4 * width * height);
  for (const [i, middle] of middles.entries()) {
    const gain = fullScale(data) / fullScale(middle.data);
    const corner = Math.floor(i / columns) * down * width + (i % columns) * across;
    for (let y = 0, from = 0; y < middle.height; y++) {
      const first = 4 * (corner + y * width);
      for (let at = first; at < first + 4 * middle.width; at++) data[at] = gain * middle.data[from++];
    }
  }
  return { data, width, height, channels: 4 };
}

/** `middles` come from `middleOf`. The blur is the same across the frame, too. */
export function findCommonBlur(middles: RawImage[], options: FindOptions): Finding {
  return findBlur(montageOf(middles), { ...options, isUniform: true });
}

/** One picture's finding, with the `common` blur wherever that does no harm. Each frame of a burst has a shake of its own. */
export function inCommon(subject: Subject, own: Finding, common: Blur): Finding {
  if (own.isBlank) return { blur: common, notices: [] };
  if (!own.blur) return own;
  if (psfError(own.blur.psf, common.psf) < SAME_ERROR) return { ...own, blur: common };
  const confidence = confidenceOf(appraise(subject, common));
  return confidence > (own.confidence ?? 0)
    ? { ...own, blur: common, confidence }
    : { ...own, notices: [ownBlur(), ...own.notices] };
}
