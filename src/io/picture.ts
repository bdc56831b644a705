import type { RawImage } from "../engine/image.js";
import type { Depth } from "../engine/pipeline/depth.js";
import type { Stack } from "../engine/pipeline/origin.js";
import type { Voxel } from "../engine/volume/volume.js";
import type { Access } from "./access.js";
import type { FitsMetadata } from "./fits/units.js";
import type { SourceFormat } from "./formats.js";
import type { Attachments } from "./jpeg/attachments.js";
import type { RawMetadata } from "./raw/read.js";
import type { FileRecord } from "./record.js";
import type { Entry } from "./tiff/directory.js";

/** Plain data, so it can be sent to a worker thread. */
export interface Picture {
  format: SourceFormat;
  /** The right way up, with the stored sample values. */
  pages: RawImage[];
  /** One for each page. Writing needs this, and not `pages`. */
  metadata: Metadata[];
  /**
   * The file itself, to be copied when nothing changes. Absent where reading converted the colours, where
   * it names other files, and for compressed FITS.
   */
  original?: Uint8Array;
  /** Who may read the file, where it came from a path. */
  access?: Access;
  /** What it says of its making, if restore wrote it. */
  record?: FileRecord;
  /** One-line remarks for the user. They do not name the file. */
  notices: string[];
}

/** What a format's reader returns for a page, still as it is stored: `orientation` has yet to be applied. */
export interface StoredPage {
  image: RawImage;
  /** EXIF's code, 1 to 8. Absent if the file does not say. */
  orientation?: number;
  /** The decoder has turned the pixels already, so `orientation` applies to the metadata alone. */
  isUpright?: boolean;
  /** A copy of the file would lead its readers to other files. */
  namesFiles?: boolean;
  /** A copy of the file would be compressed in a way that its format's name does not tell. */
  isUnpacked?: boolean;
  metadata: Metadata;
  notices: string[];
}

export interface Metadata {
  storage?: Storage;
  /** The upright page's size, and the orientation that was applied to it, if the file stated one. */
  frame?: { width: number; height: number; orientation?: number };
  /** The value of white, if the page was read as whole numbers. */
  white?: number;
  icc?: Uint8Array;
  /** A TIFF structure, without JPEG's "Exif" prefix. */
  exif?: Uint8Array;
  xmp?: Uint8Array;
  /** A sidecar has added to `xmp`, so a copy of the file would lack that. */
  hasSidecar?: boolean;
  /** Photoshop's image resources, which hold IPTC captions and clipping paths. */
  photoshop?: Uint8Array;
  density?: Density;
  noData?: NoData;
  /** A colour space other than sRGB, given by H.273's code numbers and not by a profile. */
  colourCodes?: { primaries: number; transfer: number; narrowRange?: boolean };
  /** A PNG's display gamma, where that alone defines its tones and is far from sRGB's. */
  unusualGamma?: number;
  /** The same of its chromaticities. */
  hasUnusualPrimaries?: boolean;
  /** Text, captions and the like, which only a file of the same format can take over. */
  pngChunks?: CarriedChunk[];
  jpegComments?: Uint8Array[];
  attachments?: Attachments;
  /** Where those are and the page was turned, what turning it changed. */
  unturned?: Pick<Metadata, "exif" | "density">;
  tiff?: TiffMetadata;
  fits?: FitsMetadata;
  raw?: RawMetadata;
  /** The line that says how the file being written was made. The first page alone has it. */
  record?: string;
  /** The depth that was asked for, which overrules `storage` on writing. */
  depth?: Depth;
  /** The voxel that was given, which overrules the file's own on writing. */
  voxel?: Voxel;
  /** What the file holds that only a copy of it can keep, in words that fit "written without its ...". */
  leftOut?: string[];
}

export interface CarriedChunk {
  type: string;
  body: Uint8Array;
  mayHoldPicture?: boolean;
}

/** Where a page lies among a file's others. Each axis counts from 0. */
export interface PagePlace {
  z: number;
  channel?: number;
  time?: number;
  series?: number;
  voxel?: Partial<Voxel>;
  optics?: Stack["optics"];
}

/** The sample value that marks a missing measurement. In a page those samples are NaN. */
export interface NoData {
  /** As the file stores it: before any stretching to 16 bits, or swapping of black and white. */
  value: number;
  text: string;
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
  /** Samples of 9 to 15 bits follow each other with no gaps. */
  packed?: boolean;
  lossy?: boolean;
  /** Stated where it decides the default output. */
  hasAlpha?: boolean;
  cmyk?: boolean;
}

/** The values that whole numbers can stand for. */
export interface Levels {
  lowest: number;
  highest: number;
  step: number;
}

/** Pixels per unit. With no unit, only the ratio or a description gives it meaning. */
export interface Density {
  x: number;
  y: number;
  unit: "inch" | "centimetre" | "none";
}

export interface TiffMetadata {
  /** The byte order of the entries, and of the page's `exif`. */
  littleEndian: boolean;
  entries: Entry[];
  /** ImageJ's, OME's and tifffile's descriptions, as Latin-1. They tell their readers how the samples are laid out. */
  descriptions: string[];
  /** The index of the page's directory in the file. The later planes of a one-directory stack have none. */
  directory?: number;
  /** The file's own name, by which OME-XML refers to it. */
  fileName?: string;
  /** As stored, before turning, converting or splitting. */
  stored: Extent;
  /** It is being written as a DNG. */
  isLinearRaw?: boolean;
  /** The page's alpha was a directory of its own, of this depth. */
  maskBits?: number;
  /** Where a directory has more channels than a page can hold, the ones that this page has. */
  part?: ChannelPart;
}

export interface Extent {
  width: number;
  height: number;
  channels: number;
  planar?: boolean;
}

export interface ChannelPart {
  /** For each of the page's channels, its place among the stored ones. */
  channels: number[];
  /** How many pages the directory became. */
  count: number;
}
