// What a picture is written as when nobody says: its own format, or else the nearest that holds its pages, depth and alpha.
import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { Budget } from "./budget.js";
import {
  formatOfPath,
  isPdfPath,
  PICTURE_EXTENSIONS,
  type PictureFormat,
  type SourceFormat,
  sourceFormatOfPath,
} from "./formats.js";
import { readHead } from "./head.js";
import { describeHeif } from "./heif/picture.js";
import { isDisplayP3 } from "./metadata/colour-codes.js";
import { endOfFirstPicture } from "./netpbm.js";
import type { Metadata, Picture } from "./picture.js";
import { formatOfBytes } from "./signature.js";

/** The list of a HEIC's items, for a grid of hundreds of tiles, fits in this. */
const HEIC_HEAD_BYTES = 1 << 18;
/** Each holds all that those before it do. */
const BY_CAPACITY: PictureFormat[][] = [["jpeg"], ["webp"], ["avif"], ["png"], ["tiff", "fits"]];

export function defaultFormat({ format, metadata }: Pick<Picture, "format" | "metadata">): PictureFormat {
  return nearestFormat(format, metadata.length, metadata[0]);
}

function nearestFormat(source: SourceFormat, pages = 1, first: Metadata = {}): PictureFormat {
  if (source === "raw" || (source === "netpbm" && pages > 1)) return "tiff";
  if (source === "bmp" || source === "gif" || source === "netpbm") return "png";
  if (source !== "heic") return source;
  const { storage, colourCodes } = first;
  const outgrowsJpeg =
    storage?.hasAlpha || (storage?.bits ?? 8) > 8 || (colourCodes && !isDisplayP3(colourCodes));
  return outgrowsJpeg ? "png" : "jpeg";
}

/** The extension for a file's output: its own, in its own letter case, if that will do. It looks at the file's start. */
export function defaultExtension(path: string): string | undefined {
  if (isPdfPath(path)) return extname(path);
  const named = sourceFormatOfPath(path);
  if (!named) return undefined;
  const needed = named === "raw" ? "tiff" : (formatByContent(path) ?? nearestFormat(named));
  const rank = (format: string) => BY_CAPACITY.findIndex((formats) => formats.some((one) => one === format));
  // A browser saves WebP under the name of a JPEG, and means that name.
  const keepsName =
    formatOfPath(path) === named && (rank(named) >= rank(needed) || rank(needed) < rank("png"));
  return keepsName ? extname(path) : PICTURE_EXTENSIONS.find((one) => formatOfPath(`a${one}`) === needed);
}

/** Nothing for a file that cannot be read, which will be refused in its turn. */
function formatByContent(path: string): PictureFormat | undefined {
  const part = (length?: number, start?: number) => readHead(path, length, start) ?? Buffer.alloc(0);
  try {
    const head = part();
    const format = formatOfBytes(head);
    if (format === "heic")
      return nearestFormat(format, 1, describeHeif(part(HEIC_HEAD_BYTES), new Budget(0)).metadata);
    if (format !== "netpbm") return nearestFormat(format);
    const end = endOfFirstPicture(head) ?? endOfFirstPicture(readFileSync(path), true);
    return nearestFormat(format, /P[1-7]\s/.test(part(undefined, end).toString("latin1")) ? 2 : 1);
  } catch {
    return undefined;
  }
}
