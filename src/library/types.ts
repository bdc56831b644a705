import type { CompareOptions as PairOptions } from "../compare/options.js";
import type { RawImage } from "../engine/image.js";
import type { RestoreOptions as EngineOptions, Outcome } from "../engine/pipeline/options.js";
import type { Blur, BlurFamily } from "../engine/psf/psf.js";
import type { PictureFormat } from "../io/formats.js";

/** Interleaved samples, row by row from the top. The array's type is the depth; a Buffer is 8-bit. */
export interface RawInput {
  data: Uint8Array | Uint8ClampedArray | Uint16Array | Float32Array;
  width: number;
  height: number;
  /** 1 to 4: grey, grey and alpha, RGB, or RGB and alpha. A canvas's ImageData has none, and is RGB and alpha. */
  channels?: number;
}

/** What sharp's `toBuffer({ resolveWithObject: true })` gives. */
export interface SharpOutput {
  data: Uint8Array;
  info: { format: string; width: number; height: number; channels: number };
}

/** A file's bytes: whole, as a stream of Node's or the web's, or as a Blob. */
export type ByteInput =
  | Uint8Array
  | ArrayBuffer
  | AsyncIterable<Uint8Array>
  | { getReader(): unknown }
  | { stream(): unknown; arrayBuffer(): unknown };

/** A file's path or URL, a file's bytes, raw samples, or those of each plane of a stack. */
export type ImageInput = string | URL | ByteInput | RawInput | RawInput[] | SharpOutput;

export interface InputOptions {
  /** Refuses a larger picture, over all its pages, before decoding it. */
  maxMegapixels?: number;
}

export interface RestoreOptions extends Omit<EngineOptions, "mask">, InputOptions {
  /** Find and undo the blur only in the white of this picture, which has the input's size. With `regions`, it narrows them. */
  mask?: ImageInput;
}

export interface CompareOptions extends PairOptions {
  signal?: AbortSignal;
}

/** A DNG is written only from camera raw, and a PDF only from a PDF. */
export type OutputFormat = PictureFormat | "pdf";

export interface SaveOptions {
  /** From 1 to 100, for lossy formats. */
  quality?: number;
}

export interface RestoredPage extends Outcome {
  image: RawImage;
}

/** Node's Buffer, named so that these types also compile where Node's own are not installed. */
type NodeBuffer = typeof globalThis extends { Buffer: { isBuffer(value: unknown): value is infer B } }
  ? B
  : Uint8Array;

/** The picture and the figures of the first page, which for most files is the only one. */
export interface RestoreResult extends RestoredPage {
  pages: RestoredPage[];
  /** Remarks on the PSF, the file and every page. Saving adds what the format could not hold. */
  notices: string[];
  /** The package's. */
  version: string;
  /** Saves every page with the input's metadata, whole or not at all. The extension chooses the format. */
  toFile(path: string | URL, options?: SaveOptions): Promise<void>;
  /** Encodes as `toFile` does. The default is the input's format, or else one that holds its pages, depth and alpha. */
  toBuffer(format?: OutputFormat, options?: SaveOptions): Promise<NodeBuffer>;
}

export interface EstimateOptions extends InputOptions {
  /** Estimate within this family only. */
  family?: BlurFamily;
  /** Whether the blur was one of linear light, or of the stored values. By default the picture decides. */
  linear?: boolean;
  signal?: AbortSignal;
}

export interface BlurEstimate extends Pick<Outcome, "blurSize" | "confidence" | "regions"> {
  /** Null when no blur was found. */
  blur: Blur | null;
  notices: string[];
}
