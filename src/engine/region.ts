import type { Region, Size } from "./image.js";

/** The common part of two regions. Its width or height is 0 when they do not meet. */
export function intersect(a: Region, b: Region): Region {
  const left = Math.max(a.left, b.left);
  const top = Math.max(a.top, b.top);
  return {
    left,
    top,
    width: Math.max(0, Math.min(a.left + a.width, b.left + b.width) - left),
    height: Math.max(0, Math.min(a.top + a.height, b.top + b.height) - top),
  };
}

export function overlap(a: Region, b: Region): boolean {
  const { width, height } = intersect(a, b);
  return width * height > 0;
}

export function enlarge({ left, top, width, height }: Region, factor: number): Region {
  return { left: left * factor, top: top * factor, width: width * factor, height: height * factor };
}

export function grown({ left, top, width, height }: Region, margin: number): Region {
  return { left: left - margin, top: top - margin, width: width + 2 * margin, height: height + 2 * margin };
}

/** `region` as seen from the top left corner of `origin`. */
export function relativeTo(origin: Region, region: Region): Region {
  return { ...region, left: region.left - origin.left, top: region.top - origin.top };
}

export function boundsOf({ width, height }: Size): Region {
  return { left: 0, top: 0, width, height };
}

/** The middle of a picture, up to `most` pixels a side. */
export function middleRegion(whole: Size, most: number): Region {
  const [width, height] = [Math.min(most, whole.width), Math.min(most, whole.height)];
  return { left: (whole.width - width) >> 1, top: (whole.height - height) >> 1, width, height };
}
