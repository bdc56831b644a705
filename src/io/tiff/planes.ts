import { missingPixels, unsupported } from "../faults.js";
import { planesAnnounced } from "./descriptions.js";
import type { Directory } from "./directory.js";
import type { Layout } from "./layout.js";
import { type Blocks, blocksOf } from "./samples.js";
import { COMPRESSION, TAG } from "./tags.js";

// ImageJ, MetaMorph and tifffile can store a whole stack under one directory, each plane straight after the last.

/** The bytes from the start of one plane to the start of the next. */
function planeBytes({ width, height, samplesPerPixel, bits, planar }: Layout): number {
  const [planes, stride] = planar ? [samplesPerPixel, 1] : [1, samplesPerPixel];
  return planes * height * Math.ceil((width * stride * bits) / 8);
}

/** How many planes lie under one of a file's `pages`. */
export function countPlanes(pages: Directory[], number: number, layout: Layout): number {
  const page = pages[number];
  const { planes, isCertain } = planesAnnounced(pages.slice(number), layout, number === 0);
  if (planes <= 1) return 1;
  const [start] = blocksOf(page).offsets;
  const end = start + planes * planeBytes(layout);
  const isPlain = layout.compression === COMPRESSION.none && !page.entries.has(TAG.tileWidth);
  const fits = end <= page.file.length;
  if (isCertain) {
    if (!isPlain)
      throw unsupported(`a compressed or tiled stack that lists only the first of its ${planes} planes`);
    if (!fits) throw missingPixels(`of its ${planes} planes`);
    return planes;
  }
  // A page that another program took out of a stack still bears the stack's description.
  const overlaps = pages.some(({ offset }) => offset >= start && offset < end);
  return isPlain && fits && !overlaps ? planes : 1;
}

export function blocksOfPlane(page: Directory, layout: Layout, plane: number): Blocks {
  const { offsets, byteCounts } = blocksOf(page);
  return { offsets: offsets.map((offset) => offset + plane * planeBytes(layout)), byteCounts };
}
