import { latin1Of } from "../bytes.js";
import type { LeftOut } from "../metadata/framing.js";
import type { Directory } from "./directory.js";
import { imageJPlanes, isImageJ, refreshedImageJ } from "./imagej.js";
import type { Layout } from "./layout.js";
import { isOme, refreshedOme } from "./ome.js";
import { isShape, refreshedShape, shapePlanes } from "./shape.js";
import type { Sheet } from "./sheets.js";
import { COMPRESSION, TAG } from "./tags.js";

// Some programs use a TIFF's description to say how its samples are laid out, and their readers trust it.

export function statesLayout(description: string): boolean {
  return isImageJ(description) || isShape(description) || isOme(description);
}

export function layoutDescriptions(page: Directory): string[] {
  return page.descriptions.map((bytes) => latin1Of(bytes).split("\0")[0]).filter(statesLayout);
}

/**
 * How many planes the first of `pages` says that it stands for, where those directories are too few for them.
 * Unless that is certain, the statement may be a stale copy.
 */
export function planesAnnounced(
  pages: Directory[],
  layout: Layout,
  isFirst: boolean,
): { planes: number; isCertain: boolean } {
  const [page] = pages;
  const descriptions = layoutDescriptions(page);
  const stored = { ...layout, channels: layout.samplesPerPixel };
  const shape = descriptions.filter(isShape).map((text) => shapePlanes(text, stored))[0];
  // Neither tifffile nor ImageJ compresses such a stack.
  const isCertain = isFirst && pages.length === 1 && layout.compression === COMPRESSION.none;
  if (shape?.isTruncated) return { planes: shape.planes, isCertain };
  // These two speak for the whole file, though some writers repeat them on every page.
  const metaMorph = isFirst ? page.count(TAG.metaMorphPlanes) : 1;
  const imageJ = isFirst ? (descriptions.filter(isImageJ).map(imageJPlanes)[0] ?? 1) : 1;
  if (metaMorph > pages.length) return { planes: metaMorph, isCertain: true };
  if (imageJ > pages.length) return { planes: imageJ, isCertain };
  return { planes: shape && shape.planes > pages.length ? shape.planes : 1, isCertain: false };
}

/** The descriptions of one of the sheets, made true of what is written. */
export function refreshedDescriptions(sheets: Sheet[], index: number, leftOut: LeftOut): string[] {
  const sheet = sheets[index];
  return (sheet.metadata.tiff?.descriptions ?? []).flatMap((text) => {
    if (isImageJ(text)) return refreshedImageJ(text, sheet.framing, sheets.length, leftOut);
    return (
      (isOme(text)
        ? refreshedOme(text, sheets, leftOut)
        : refreshedShape(text, sheets.slice(index), leftOut)) ?? []
    );
  });
}
