import type { Metadata } from "sharp";
import type { Samples } from "../../../engine/image.js";

export type Header = Pick<Metadata, "width" | "height" | "channels" | "space" | "depth" | "icc">;

export interface Decoder {
  readHeader(file: Uint8Array): Header;
  /** The stored samples as RGBA, whatever the file's channels. */
  decode(file: Uint8Array, header: Header): Promise<Samples>;
}
