import { colourChannels, hasAlpha, type RawImage } from "../../engine/image.js";
import type { FittedPage } from "../fit/pages.js";
import type { ChannelPart, Metadata, Storage } from "../picture.js";
import { splitMask } from "../samples/alpha.js";
import type { Raster } from "../samples/convert.js";
import { hasFullScale } from "../samples/storage.js";
import { joinChannels } from "./channels.js";

/** What goes under one directory: a page, or the pages that were the channels of one. */
export interface Sheet extends Omit<FittedPage, "image"> {
  raster: Raster;
  colours: number;
  /** Alpha's place among the channels. */
  alpha?: number;
  storage: Storage;
  /** It is the mask of the sheet before it. */
  isMask?: boolean;
}

export function sheetsOf(pages: FittedPage[]): Sheet[] {
  const sheets: Sheet[] = [];
  for (let at = 0; at < pages.length; ) {
    const { metadata, framing } = pages[at];
    const parts = partsFrom(pages, at);
    const own = pages.slice(at, at + (parts?.length ?? 1)).map((page) => page.image);
    const bits = hasAlpha(own[0]) ? metadata.tiff?.maskBits : undefined;
    const split = bits ? own.map((page) => splitMask(page, bits)) : undefined;
    const images = split?.map((page) => page.image) ?? own;
    const [image] = images;
    sheets.push({
      metadata,
      framing,
      raster: parts ? joinChannels(images, parts) : image,
      colours: colourChannels(image),
      alpha: hasAlpha(image) ? (parts?.[0].channels.at(-1) ?? image.channels - 1) : undefined,
      // ImageJ mixes up the planes of colour, but needs those of any other channels.
      storage: { ...storageFor(image, metadata), planar: parts && metadata.storage?.planar },
    });
    if (split && bits)
      sheets.push({
        metadata: {},
        framing,
        raster: split[0].mask,
        colours: 1,
        storage: { kind: "unsigned", bits },
        isMask: true,
      });
    at += images.length;
  }
  return sheets;
}

/** If the pages from `first` on are all the parts of one directory, those parts. */
function partsFrom(pages: FittedPage[], first: number): ChannelPart[] | undefined {
  const lead = pages[first].metadata.tiff?.part;
  if (lead?.channels[0] !== 0) return undefined;
  const parts = pages.slice(first, first + lead.count).flatMap(({ metadata }) => metadata.tiff?.part ?? []);
  return parts.length === lead.count ? parts : undefined;
}

/** The source's sample type where the page can go back into it, and otherwise the page's own. */
function storageFor({ data, channels }: RawImage, { storage: source, depth }: Metadata): Storage {
  const inverted = source?.inverted && channels < 3;
  if (data instanceof Float32Array) {
    if (!source || depth || hasFullScale(source)) return { kind: "float", bits: 32 };
    return source.kind === "float" && source.bits === 16 ? { kind: "float", bits: 32, inverted } : source;
  }
  const bits =
    data instanceof Uint16Array && source?.packed && !depth ? source.bits : 8 * data.BYTES_PER_ELEMENT;
  return { kind: "unsigned", bits, inverted };
}
