import type { RawImage } from "../../engine/image.js";
import { LIMITS } from "../../engine/limits.js";
import { detached, widen } from "../bytes.js";
import { decodeSamples, readHeader } from "../decode.js";
import { densityOf, encodeExif } from "../exif.js";
import { cameraRaw, checkPixelCount, damaged, overLimit, unsupported } from "../faults.js";
import type { Metadata, StoredPage } from "../picture.js";
import { Directory, unlessCutOff } from "./directory.js";
import { hasFullScale, type Layout, layoutOf } from "./layout.js";
import { isDirectlyReadable, readSamples } from "./samples.js";
import { DESCRIPTIVE_TAGS, GEOGRAPHIC_TAGS, PHOTOMETRIC, TAG, TIFF_ONLY_TAGS } from "./tags.js";
import { applyPalette, divideByAlpha, invertGrey } from "./tones.js";

/** Bits of a directory's subfile type. */
const REDUCED_COPY = 1;
const MASK = 4;
/** tifffile's and OME's descriptions state the picture's size, and their readers trust them. */
const DESCRIPTION_WITH_SIZE = /^\{"shape"|^shape=|<OME\b/;

export async function readTiff(bytes: Uint8Array): Promise<StoredPage[]> {
  const directories = listDirectories(bytes);
  const pages = directories.filter((page) => !isOfType(page, REDUCED_COPY | MASK));
  const [first] = directories;
  // Camera raw is a TIFF whose first directory is only a preview.
  if (first.entries.has(TAG.dngVersion) || (first !== pages[0] && first.entries.has(TAG.subDirectories)))
    throw cameraRaw();
  if (pages.length === 0) throw unsupported("a TIFF that holds only previews");
  const imageJ = first.text(TAG.description).startsWith("ImageJ=");
  const announced = imageJ ? Number(/\nimages=(\d+)/.exec(first.text(TAG.description))?.[1]) : 0;
  if (announced > pages.length && pages.length === 1) {
    throw unsupported(
      `an ImageJ stack that lists only the first of its ${announced} pages`,
      "save it in smaller parts",
    );
  }
  const layouts = pages.map(layoutOf);
  checkPixelCount(layouts);

  const stored: StoredPage[] = [];
  for (const [number, page] of pages.entries()) {
    const layout = layouts[number];
    // In ImageJ a palette only tints the display: the indices are the measurements.
    const tinted = imageJ && layout.photometric === PHOTOMETRIC.palette && layout.bits === 8;
    const { image, notices } = isDirectlyReadable(page, layout)
      ? decodeDirectly(page, layout, tinted)
      : await decodeWithSharp(bytes, layout, directories.indexOf(page));
    stored.push({
      image,
      notices,
      orientation: page.number(TAG.orientation) ?? 1,
      metadata: metadataOf(page, layout, tinted),
    });
  }
  if (directories.some((page) => isOfType(page, MASK)))
    stored[0].notices.push("its transparency mask is not used");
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
      if (found.size === LIMITS.pages) throw overLimit("its number of pages", `${LIMITS.pages} pages`);
      found.set(page.offset, page);
    }
    return [...found.values()];
  });
  if (!directories) throw damaged("its list of pages is incomplete");
  return directories;
}

type Decoded = Pick<StoredPage, "image" | "notices">;

function decodeDirectly(page: Directory, layout: Layout, tinted: boolean): Decoded {
  const { width, height, bits, photometric } = layout;
  const { data, rounded } = readSamples(page, layout);
  const image: RawImage = { data, width, height, channels: layout.samplesPerPixel as RawImage["channels"] };
  if (photometric === PHOTOMETRIC.palette && !tinted) {
    return {
      image: applyPalette(image, page.numbers(TAG.colourMap), bits, page.entries.has(TAG.icc)),
      notices: [],
    };
  }
  if (hasFullScale(layout)) widen(data, bits);
  if (photometric === PHOTOMETRIC.whiteIsZero) invertGrey(data, image.channels);
  if (layout.premultiplied) divideByAlpha(image);
  return {
    image,
    notices: rounded ? [`its ${bits}-bit values are worked on as 32-bit floats, to about 7 digits`] : [],
  };
}

async function decodeWithSharp(bytes: Uint8Array, layout: Layout, index: number): Promise<Decoded> {
  const { kind, bits, compression } = layout;
  if (kind !== "unsigned" || ![1, 2, 4, 8, 16].includes(bits)) {
    throw unsupported(
      `a TIFF of ${bits}-bit ${kind} samples in compression ${compression}`,
      "save it with Deflate or LZW",
    );
  }
  return decodeSamples(bytes, await readHeader(bytes, index), index);
}

function metadataOf(page: Directory, layout: Layout, tinted: boolean): Metadata {
  const { width, height, kind, bits, photometric } = layout;
  const { littleEndian } = page;
  const palette = photometric === PHOTOMETRIC.palette && !tinted;
  const cmyk = photometric === PHOTOMETRIC.cmyk;
  const describesSize = DESCRIPTION_WITH_SIZE.test(page.text(TAG.description));
  const isSized = (tag: number) => GEOGRAPHIC_TAGS.has(tag) || (tag === TAG.description && describesSize);
  const descriptive = page.extract((tag) => DESCRIPTIVE_TAGS.has(tag) && !isSized(tag));
  const [icc, xmp] = [TAG.icc, TAG.xmp].map((tag) => page.entries.get(tag)?.bytes);
  return {
    storage: {
      kind,
      bits,
      palette,
      inverted: photometric === PHOTOMETRIC.whiteIsZero,
      planar: layout.planar,
      cmyk,
    },
    icc: icc && detached(icc),
    xmp: xmp && detached(xmp),
    exif: descriptive.length > 0 ? encodeExif(descriptive, littleEndian) : undefined,
    density: densityOf(page),
    tiff: {
      littleEndian,
      entries: page.extract((tag) => TIFF_ONLY_TAGS.has(tag) || (tinted && tag === TAG.colourMap)),
      // Palette and CMYK pages change their number of channels, which a stated size includes.
      sized: {
        width,
        height,
        entries: page.extract((tag) => isSized(tag) && !(tag === TAG.description && (palette || cmyk))),
      },
    },
  };
}
