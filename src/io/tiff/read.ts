import { LIMITS } from "../../engine/limits.js";
import { cameraRaw, checkPixelCount, damaged, tooManyPages, unsupported } from "../faults.js";
import { withHolesAsNaN } from "../no-data.js";
import type { StoredPage } from "../picture.js";
import { channelParts } from "./channels.js";
import { decodePlane, type StoredPlane } from "./decode.js";
import { layoutDescriptions } from "./descriptions.js";
import { Directory, unlessCutOff } from "./directory.js";
import { isImageJ } from "./imagej.js";
import { hasFullScale, layoutOf } from "./layout.js";
import { hasColourTable, readTiffMetadata } from "./metadata.js";
import { namesFiles } from "./ome.js";
import { blocksOfPlane, countPlanes } from "./planes.js";
import { TAG } from "./tags.js";

/** Bits of a directory's subfile type. */
const REDUCED_COPY = 1;
const MASK = 4;

/** A directory, and how many planes lie under it. */
type Stack = Omit<StoredPlane, "blocks"> & { planes: number };

export async function readTiff(bytes: Uint8Array, fileName?: string): Promise<StoredPage[]> {
  const directories = listDirectories(bytes);
  const pages = directories.filter((page) => !isOfType(page, REDUCED_COPY | MASK));
  const [first] = directories;
  // Camera raw is a TIFF whose first directory is only a preview.
  if (first.entries.has(TAG.dngVersion) || (first !== pages[0] && first.entries.has(TAG.subDirectories)))
    throw cameraRaw();
  if (pages.length === 0) throw unsupported("a TIFF that holds only previews");
  const stacks = pages.map((page, number): Stack => {
    const layout = layoutOf(page);
    return {
      page,
      layout,
      index: directories.indexOf(page),
      planes: countPlanes(pages, number, layout),
    };
  });
  // Where the first directory stands for the whole stack, any others only repeat some of its planes.
  const isFromImageJ = layoutDescriptions(first).some(isImageJ);
  if (isFromImageJ && stacks[0].planes > 1) stacks.length = 1;
  checkSize(stacks);

  const stored: StoredPage[] = [];
  for (const stack of stacks) stored.push(...(await readStack(stack, isFromImageJ, fileName)));
  if (directories.some((page) => isOfType(page, MASK)))
    stored[0].notices.push("its transparency mask is not used");
  if (directories.some((page) => isOfType(page, REDUCED_COPY) || page.entries.has(TAG.subDirectories)))
    stored[0].metadata.leftOut?.push("reduced copies");
  return stored;
}

function checkSize(stacks: Stack[]): void {
  const counts = stacks.map(({ layout, planes }) => planes * channelParts(layout).length);
  if (counts.reduce((sum, count) => sum + count) > LIMITS.pages) throw tooManyPages();
  checkPixelCount(stacks.flatMap(({ layout }, number) => Array(counts[number]).fill(layout)));
}

async function readStack(stack: Stack, isFromImageJ: boolean, fileName?: string): Promise<StoredPage[]> {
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

function listDirectories(bytes: Uint8Array): Directory[] {
  const directories = unlessCutOff(() => {
    const found = new Map<number, Directory>();
    for (let page: Directory | undefined = new Directory(bytes); page; page = page.next()) {
      if (found.has(page.offset)) throw damaged("its pages form a loop");
      if (found.size === LIMITS.pages) throw tooManyPages();
      found.set(page.offset, page);
    }
    return [...found.values()];
  });
  if (!directories) throw damaged("its list of pages is incomplete");
  return directories;
}
