// What turns coded pixels into samples and back. Headers and metadata are read and written here, so these need neither.
import type { RawImage, Region } from "../engine/image.js";
import type { Libheif } from "./heif/libheif.js";
import type { Metadata } from "./picture.js";
import type { Libraw } from "./raw/libraw.js";

export type CodedFormat = "png" | "jpeg" | "webp" | "avif" | "gif" | "tiff";

/** What a file's header says of its pixels. */
export interface Stated {
  bits: number;
  channels: RawImage["channels"];
  isCmyk?: boolean;
  /** A TIFF's directory. */
  page?: number;
  /** The part of an AVIF's coded picture that is shown. */
  aperture?: Region;
  /** How that part is then turned and mirrored, as EXIF's code. */
  orientation?: number;
  isPremultiplied?: boolean;
  /** Monochrome samples that run from 16 to 235. */
  isNarrowGrey?: boolean;
}

export interface Decoded {
  image: RawImage;
  notices?: string[];
}

/**
 * Gives the stored samples, at full scale, with no colour management and straight alpha. RGBA will do for any
 * channels. CMYK alone is converted, to sRGB, and an AVIF alone is cut and turned. Throws if pixels are missing.
 */
export type Decoder = (file: Uint8Array, stated: Stated) => Promise<Decoded>;

/** Of a container that takes its metadata only through its encoder. With no quality it is lossless. */
type TaggingEncoder = (image: RawImage, metadata: Metadata, quality?: number) => Promise<Uint8Array>;

export interface Codecs {
  decoders: Partial<Record<CodedFormat, Decoder>>;
  encoders: {
    png(image: RawImage): Promise<Uint8Array>;
    /** Of 8-bit grey or RGB, with colour at full resolution. */
    jpeg(image: RawImage, quality: number): Promise<Uint8Array>;
    webp?: TaggingEncoder;
    avif?: TaggingEncoder;
  };
  /** A fresh instance. */
  startLibheif(): Promise<Libheif>;
  /** A fresh instance, which prints what it finds wrong to `onComplaint`. */
  startLibraw?(onComplaint: (line: string) => void): Promise<Libraw>;
  srgbProfile?(): Promise<Uint8Array | undefined>;
  displayP3Profile?(): Promise<Uint8Array | undefined>;
}
