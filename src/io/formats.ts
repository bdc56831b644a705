import { extname } from "node:path";
import { RestoreError } from "../engine/errors.js";

export type PictureFormat = "png" | "jpeg" | "tiff" | "webp" | "avif";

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
]);

/** The extensions that are read and written: lower case, with the dot. */
export const PICTURE_EXTENSIONS: readonly string[] = [...FORMAT_OF_EXTENSION.keys()];

const CAMERA_RAW_EXTENSIONS = new Set(
  ".3fr .arw .cr2 .cr3 .crw .dcr .dng .erf .iiq .kdc .mef .mos .mrw .nef .nrw .orf .pef .raf .rw2 .rwl .sr2 .srf .srw .x3f".split(
    " ",
  ),
);
const OTHER_PICTURE_EXTENSIONS = new Set(
  ".heic .heif .hif .gif .bmp .jxl .jp2 .psd .exr .fit .fits .fts .pbm .pgm .ppm".split(" "),
);

const extensionOf = (path: string) => extname(path).toLowerCase();

export function formatOfPath(path: string): PictureFormat | undefined {
  return FORMAT_OF_EXTENSION.get(extensionOf(path));
}

export function isPicturePath(path: string): boolean {
  return formatOfPath(path) !== undefined;
}

export function isCameraRawPath(path: string): boolean {
  return CAMERA_RAW_EXTENSIONS.has(extensionOf(path));
}

/** A picture of a kind that is refused. A folder's walk should name these, not pass over them in silence. */
export function isUnsupportedPicturePath(path: string): boolean {
  return isCameraRawPath(path) || OTHER_PICTURE_EXTENSIONS.has(extensionOf(path));
}

/** The format that an output's extension asks for. */
export function outputFormat(path: string): PictureFormat {
  const format = formatOfPath(path);
  if (format) return format;
  throw new RestoreError(
    "INVALID_OPTION",
    `${path}: the output must end in .png, .jpg, .tif, .webp or .avif`,
  );
}
