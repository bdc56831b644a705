import { latin1Of } from "../bytes.js";
import type { LeftOut } from "../metadata/framing.js";
import type { Directory } from "./directory.js";
import { imageJPlanes, isImageJ, newImageJ, refreshedImageJ, withImageJVoxel } from "./imagej.js";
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
  const { metadata, framing } = sheets[index];
  const kept = (metadata.tiff?.descriptions ?? []).flatMap((text) => {
    if (isImageJ(text)) return refreshedImageJ(text, framing, sheets.length, leftOut);
    if (isOme(text)) return refreshedOme(text, sheets, leftOut) ?? [];
    return refreshedShape(text, sheets.slice(index), leftOut) ?? [];
  });
  const { voxel } = metadata;
  if (!voxel) return kept;
  // Without OME-XML, only ImageJ's description has a place for the step between planes.
  if (index === 0 && kept.every(isShape) && areOneStack(sheets))
    kept.push(newImageJ(kept.length === 0 ? sheets.length : undefined));
  return kept.map((text) => (isImageJ(text) ? withImageJVoxel(text, voxel) : text));
}

function areOneStack(sheets: Sheet[]): boolean {
  const kinds = sheets.map(({ raster, storage }) =>
    [raster.width, raster.height, raster.channels, storage.bits].join(),
  );
  return new Set(kinds).size === 1;
}
