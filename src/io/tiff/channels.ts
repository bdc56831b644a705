import { allocateLike, type RawImage } from "../../engine/image.js";
import type { ChannelPart } from "../picture.js";
import type { Raster } from "../samples/convert.js";
import type { Layout } from "./layout.js";

// Stains and spectral bands are pictures of their own, so each becomes a page, and goes back to its place on writing.

/** The colour, then each further channel. Alpha goes with them all. A plain picture is a single part. */
export function channelParts({ samplesPerPixel, colours, alpha }: Layout): ChannelPart[] {
  const all = Array.from({ length: samplesPerPixel }, (_, channel) => channel);
  const further = all.slice(colours).filter((channel) => channel !== alpha);
  const parts = [all.slice(0, colours), ...further.map((channel) => [channel])];
  return parts.map((part) => ({
    channels: alpha === undefined ? part : [...part, alpha],
    count: parts.length,
  }));
}

export function joinChannels(pages: RawImage[], parts: ChannelPart[]): Raster {
  const [{ width, height, data: like }] = pages;
  const channels = new Set(parts.flatMap((part) => part.channels)).size;
  const data = allocateLike(like, width * height * channels);
  for (const [index, page] of pages.entries()) {
    for (const [place, channel] of parts[index].channels.entries()) {
      for (let from = place, to = channel; to < data.length; from += page.channels, to += channels)
        data[to] = page.data[from];
    }
  }
  return { data, width, height, channels };
}
