import type { RawImage } from "../engine/image.js";
import type { PictureFormat } from "./formats.js";
import type { Entry } from "./tiff/directory.js";

/** Plain data, so it can be sent to a worker thread. */
export interface Picture {
  format: PictureFormat;
  /** The right way up, with the stored sample values. */
  pages: RawImage[];
  /** One for each page. Writing needs this, and not `pages`. */
  metadata: Metadata[];
  /** The file itself, to be copied when nothing changes. Absent where reading converted the colours. */
  original?: Uint8Array;
  /** One-line remarks for the user. They do not name the file. */
  notices: string[];
}

/** What a format's reader returns for a page, still as it is stored: `orientation` has yet to be applied. */
export interface StoredPage {
  image: RawImage;
  /** EXIF's code, 1 to 8. */
  orientation: number;
  metadata: Metadata;
  notices: string[];
}

export interface Metadata {
  storage?: Storage;
  icc?: Uint8Array;
  /** A TIFF structure, without JPEG's "Exif" prefix. */
  exif?: Uint8Array;
  xmp?: Uint8Array;
  density?: Density;
  /** A colour space other than sRGB, given by H.273's code numbers and not by a profile. */
  colourCodes?: { primaries: number; transfer: number };
  /** A PNG's display gamma, where that alone defines its tones and is far from sRGB's. */
  unusualGamma?: number;
  /** Text, captions and the like, which only a file of the same format can take over. */
  pngChunks?: { type: string; body: Uint8Array }[];
  jpegSegments?: { marker: number; body: Uint8Array }[];
  tiff?: TiffMetadata;
}

/** How the file held its samples, which a RawImage's three depths cannot tell. */
export interface Storage {
  kind: "unsigned" | "signed" | "float";
  bits: number;
  palette?: boolean;
  /** Zero is white. */
  inverted?: boolean;
  /** Each channel is stored whole, one after another. */
  planar?: boolean;
  lossy?: boolean;
  cmyk?: boolean;
}

/** Pixels per unit. With no unit, only the ratio or a description gives it meaning. */
export interface Density {
  x: number;
  y: number;
  unit: "inch" | "centimetre" | "none";
}

interface TiffMetadata {
  /** The byte order of the entries, and of the page's `exif`. */
  littleEndian: boolean;
  entries: Entry[];
  /** Entries that are true only of a picture of this size, such as map coordinates. */
  sized: { width: number; height: number; entries: Entry[] };
}

export const CENTIMETRES_PER_INCH = 2.54;
