import { extname } from "node:path";
import { RestoreError } from "../checks/errors.js";

export type PictureFormat = "png" | "jpeg" | "tiff" | "webp" | "avif" | "fits" | "dng";

/** A DNG is read as camera raw. The others after it are read, and not written. */
export type SourceFormat = Exclude<PictureFormat, "dng"> | "raw" | "heic" | "bmp" | "gif" | "netpbm";

const FORMAT_OF_EXTENSION = new Map<string, PictureFormat>([
  [".png", "png"],
  [".jpg", "jpeg"],
  [".jpeg", "jpeg"],
  [".jpe", "jpeg"],
  [".jfif", "jpeg"],
  [".tif", "tiff"],
  [".tiff", "tiff"],
  [".webp", "webp"],
  [".avif", "avif"],
  [".fits", "fits"],
  [".fit", "fits"],
  [".fts", "fits"],
  [".dng", "dng"],
]);

/** The extensions that are read and written: lower case, with the dot. */
export const PICTURE_EXTENSIONS: readonly string[] = [...FORMAT_OF_EXTENSION.keys()];

const READ_ONLY_EXTENSIONS = new Map<string, SourceFormat>([
  ...[".heic", ".heif", ".hif"].map((extension) => [extension, "heic"] as const),
  ...[".pbm", ".pgm", ".ppm", ".pnm", ".pam"].map((extension) => [extension, "netpbm"] as const),
  [".bmp", "bmp"],
  [".dib", "bmp"],
  [".gif", "gif"],
  [".stk", "tiff"],
  ...[".fits", ".fit", ".fts"].flatMap((own) =>
    [".gz", ".fz"].map((packed) => [own + packed, "fits"] as const),
  ),
  [".fz", "fits"],
]);

const CAMERA_RAW_EXTENSIONS = new Set(
  ".3fr .arw .cr2 .cr3 .crw .dcr .dng .erf .iiq .kdc .mef .mos .mrw .nef .nrw .orf .pef .raf .rw2 .rwl .sr2 .srf .srw".split(
    " ",
  ),
);
const OTHER_PICTURE_EXTENSIONS = new Set(".jxl .jp2 .psd .exr .x3f".split(" "));

/** In its own letter case. That of a compressed FITS has two parts. */
export function fullExtension(path: string): string {
  return /(?<=[^/\\])\.(fits?|fts)\.[fg]z$/i.exec(path)?.[0] ?? extname(path);
}

const extensionOf = (path: string) => fullExtension(path).toLowerCase();

/** The format that is written under this name. */
export function formatOfPath(path: string): PictureFormat | undefined {
  return FORMAT_OF_EXTENSION.get(extensionOf(path));
}

/** The format that a file of this name claims to be, of all that are read. */
export function sourceFormatOfPath(path: string): SourceFormat | undefined {
  const format = formatOfPath(path);
  if (format === "dng" || isCameraRawPath(path)) return "raw";
  return format ?? READ_ONLY_EXTENSIONS.get(extensionOf(path));
}

export function isPicturePath(path: string): boolean {
  return sourceFormatOfPath(path) !== undefined;
}

export function isPdfPath(path: string): boolean {
  return extensionOf(path) === ".pdf";
}

export function isCameraRawPath(path: string): boolean {
  return CAMERA_RAW_EXTENSIONS.has(extensionOf(path));
}

/** A picture of a kind that is refused. A folder's walk should name these, not pass over them in silence. */
export function isUnsupportedPicturePath(path: string): boolean {
  return OTHER_PICTURE_EXTENSIONS.has(extensionOf(path));
}

/** The format that an output's extension asks for. */
export function outputFormat(path: string): PictureFormat {
  const format = formatOfPath(path);
  if (format) return format;
  throw new RestoreError(
    "INVALID_OPTION",
    `${path}: the output must end in .png, .jpg, .tif, .webp, .avif, .fits or .dng`,
  );
}
