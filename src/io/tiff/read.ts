import { hasAlpha } from "../../engine/image.js";
import { LIMITS } from "../../engine/limits.js";
import type { Budget } from "../budget.js";
import { damaged, tooManyPages, unsupported } from "../faults.js";
import type { StoredPage } from "../picture.js";
import type { Reading } from "../reading.js";
import { withMaskAsAlpha } from "../samples/alpha.js";
import { withHolesAsNaN } from "../samples/no-data.js";
import { hasFullScale } from "../samples/storage.js";
import { channelParts } from "./channels.js";
import { decodePlane, type StoredPlane } from "./decode.js";
import { layoutDescriptions } from "./descriptions.js";
import { Directory, unlessCutOff } from "./directory.js";
import { isImageJ } from "./imagej.js";
import { type Layout, layoutOf } from "./layout.js";
import { hasColourTable, readTiffMetadata } from "./metadata.js";
import { namesFiles } from "./ome.js";
import { blocksOfPlane, countPlanes } from "./planes.js";
import { blocksOf } from "./samples.js";
import { SUBFILE, TAG } from "./tags.js";

/** A directory, and how many planes lie under it. */
type Stack = Omit<StoredPlane, "blocks"> & { planes: number };

export async function readTiff(bytes: Uint8Array, reading: Reading): Promise<StoredPage[]> {
  const directories = listDirectories(bytes, reading.budget);
  const indices = [...directories.keys()].filter(
    (at) => !isOfType(directories[at], SUBFILE.reducedCopy | SUBFILE.mask),
  );
  const pages = indices.map((index) => directories[index]);
  const [first] = directories;
  if (pages.length === 0) throw unsupported("a TIFF that holds only previews");
  const stacks = pages.map((page, number): Stack => {
    const layout = layoutOf(page);
    return { page, layout, index: indices[number], planes: countPlanes(pages, number, layout) };
  });
  // Where the first directory stands for the whole stack, any others only repeat some of its planes.
  const isFromImageJ = layoutDescriptions(first).some(isImageJ);
  if (isFromImageJ && stacks[0].planes > 1) stacks.length = 1;
  checkSize(stacks, reading.budget);

  const stored: StoredPage[] = [];
  for (const [number, stack] of stacks.entries()) {
    const own = await readStack(stack, isFromImageJ, reading);
    const mask = directories.slice(stack.index + 1, indices[number + 1]).find(isMask);
    stored.push(...(mask ? await masked(own, mask, directories.indexOf(mask), reading) : own));
  }
  if (directories.some((page) => isOfType(page, SUBFILE.reducedCopy) || page.entries.has(TAG.subDirectories)))
    stored[0].metadata.leftOut?.push("reduced copies");
  return stored;
}

function checkSize(stacks: Stack[], budget: Budget): void {
  const pages: Layout[] = [];
  let bytesPerPixel = Infinity;
  for (const { layout, planes } of stacks) {
    const count = planes * channelParts(layout).length;
    if (pages.length + count > LIMITS.pages) throw tooManyPages();
    pages.push(...Array(count).fill(layout));
    bytesPerPixel = Math.min(bytesPerPixel, layout.colours * Math.ceil(layout.bits / 8));
  }
  budget.admit(pages, bytesPerPixel);
}

function isMask(page: Directory): boolean {
  return isOfType(page, SUBFILE.mask) && !isOfType(page, SUBFILE.reducedCopy);
}

/** A mask follows the page that it belongs to. */
async function masked(
  pages: StoredPage[],
  page: Directory,
  index: number,
  reading: Reading,
): Promise<StoredPage[]> {
  const layout = layoutOf(page);
  const [{ image: first, metadata }] = pages;
  if (
    layout.width !== first.width ||
    layout.height !== first.height ||
    layout.samplesPerPixel > 1 ||
    layout.bits > 8
  ) {
    metadata.leftOut?.push("transparency mask, which does not fit its page");
    return pages;
  }
  const { images } = await decodePlane({ page, index, layout, blocks: blocksOf(page) }, {}, reading);
  return pages.map((stored) => {
    const { image, metadata } = stored;
    const tiff = metadata.tiff && { ...metadata.tiff, maskBits: hasAlpha(image) ? undefined : layout.bits };
    return { ...stored, image: withMaskAsAlpha(image, images[0]), metadata: { ...metadata, tiff } };
  });
}

async function readStack(stack: Stack, isFromImageJ: boolean, reading: Reading): Promise<StoredPage[]> {
  const { fileName } = reading;
  const { page, layout, index } = stack;
  const metadata = readTiffMetadata(page, layout, hasColourTable(page, layout, isFromImageJ));
  const { storage, noData, tiff } = metadata;
  const parts = channelParts(layout);
  // Later planes go without what speaks for the whole stack, which may be large.
  const laterTiff = {
    ...tiff,
    descriptions: [],
    entries: tiff.entries.filter(({ tag }) => tag === TAG.colourMap),
  };
  const stored: StoredPage[] = [];
  for (let plane = 0; plane < stack.planes; plane++) {
    const { images, notices } = await decodePlane(
      { ...stack, blocks: blocksOfPlane(page, layout, plane) },
      metadata,
      reading,
    );
    const own = plane === 0 ? { ...tiff, directory: index, fileName } : laterTiff;
    for (const [number, image] of images.entries()) {
      stored.push({
        image: noData && hasFullScale(storage) ? withHolesAsNaN(image, storage, noData) : image,
        notices,
        orientation: page.number(TAG.orientation),
        namesFiles: own.descriptions.some(namesFiles),
        metadata: {
          ...metadata,
          exif: plane === 0 ? metadata.exif : undefined,
          tiff: { ...own, part: parts.length > 1 ? parts[number] : undefined },
        },
      });
    }
  }
  return stored;
}

function isOfType(page: Directory, bits: number): boolean {
  return ((page.number(TAG.subfileType) ?? 0) & bits) !== 0;
}

function listDirectories(bytes: Uint8Array, budget: Budget): Directory[] {
  const directories = unlessCutOff(() => {
    const found = new Map<number, Directory>();
    for (let page: Directory | undefined = new Directory(bytes); page; page = page.next()) {
      if (found.has(page.offset)) throw damaged("its pages form a loop");
      if (found.size === LIMITS.pages) throw tooManyPages();
      budget.spend(page.weight(), "list of pages");
      found.set(page.offset, page);
    }
    return [...found.values()];
  });
  if (!directories) throw damaged("its list of pages is incomplete");
  return directories;
}
