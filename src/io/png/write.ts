import type { Metadata } from "../picture.js";
import { encodeChunk, listChunks, PNG_SIGNATURE, wholeChunk } from "./chunks.js";
import { encodePngMetadata } from "./metadata.js";

/** An encoder's pixels with our metadata in place of its own. sharp would convert the samples to a profile. */
export function taggedPng(bare: Uint8Array, metadata: Metadata): Uint8Array[] {
  const [header, ...others] = listChunks(bare);
  const pixels = others.filter(({ type }) => type === "IDAT").map(wholeChunk);
  // In one piece, since an encoder's chunks are small.
  return [
    PNG_SIGNATURE,
    wholeChunk(header),
    ...encodePngMetadata(metadata),
    Buffer.concat(pixels),
    encodeChunk("IEND"),
  ];
}
