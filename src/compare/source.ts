import type { RawImage } from "../engine/image.js";
import type { SourceFormat } from "../io/formats.js";
import { type Access, readPicture } from "../io/index.js";
import type { Metadata } from "../io/picture.js";
import { type ColourSpace, colourSpaceOf } from "./colour-space.js";
import type { ExactImage } from "./exact-image.js";

/** A file's path, a file's bytes, or pages that are decoded already. Plain data, so it can be sent to a worker. */
export type Source = string | Uint8Array | { pages: RawImage[]; metadata?: Metadata[]; access?: Access };

/** One side of a comparison. */
export interface Side {
  pages: ExactImage[];
  /** One for each page. Raw samples state none, and are taken to be in that of the other side. */
  spaces?: ColourSpace[];
  /** Who may read the file. */
  access?: Access;
  /** What it was read from, unless it came decoded. */
  file?: { format: SourceFormat; content: string | Uint8Array };
}

/** `name` stands in errors for a source that has no path. */
export async function readSide(source: Source, name: string): Promise<Side> {
  if (typeof source !== "string" && "pages" in source)
    return { pages: source.pages, spaces: source.metadata?.map(colourSpaceOf), access: source.access };
  const { pages, metadata, access, format } = await readPicture(
    source,
    typeof source === "string" ? source : name,
    { exact: true },
  );
  return {
    pages: pages.map(withoutNeedlessDoubles),
    spaces: metadata.map(colourSpaceOf),
    access,
    file: { format, content: source },
  };
}

function withoutNeedlessDoubles(page: ExactImage): ExactImage {
  const { data } = page;
  if (!(data instanceof Float64Array) || data.some((value) => !Object.is(Math.fround(value), value)))
    return page;
  return { ...page, data: new Float32Array(data) };
}
