import type { RawImage } from "../../engine/image.js";
import { bufferOf, withoutParts } from "../bytes.js";
import { damaged } from "../faults.js";
import type { StoredPage } from "../picture.js";
import { decodePixels, type Reading } from "../reading.js";
import { type Chunk, listChunks, wholeChunk } from "./chunks.js";
import { readPngMetadata } from "./metadata.js";

const HEADER_BYTES = 13;
/** The bits of a colour type. */
const [PALETTE, COLOUR, ALPHA] = [1, 2, 4];

/** Those that a decoder must understand start with a capital. */
const bearsOnPixels = ({ type }: Chunk) => type === "tRNS" || !/^[a-z][a-zA-Z]{3}$/.test(type);

export async function readPng(file: Uint8Array, reading: Reading): Promise<StoredPage[]> {
  const chunks = listChunks(file);
  if (chunks[0]?.type !== "IHDR" || chunks[0].body.length < HEADER_BYTES) throw damaged("it has no header");
  const header = bufferOf(chunks[0].body);
  const [bits, type] = [header[8], header[9]];
  reading.budget.admit([{ width: header.readUInt32BE(0), height: header.readUInt32BE(4) }]);
  const ancillary = chunks.filter((chunk) => !bearsOnPixels(chunk));
  const { metadata, orientation } = readPngMetadata(ancillary, reading.budget);
  metadata.storage = { kind: "unsigned", bits, palette: (type & PALETTE) !== 0 };
  const hasAlpha = (type & ALPHA) !== 0 || chunks.some((chunk) => chunk.type === "tRNS");
  const channels = ((type & COLOUR ? 3 : 1) + Number(hasAlpha)) as RawImage["channels"];
  // The decoder would inflate the metadata again, on no budget.
  const bare = withoutParts(file, ancillary.map(wholeChunk));
  return [{ ...(await decodePixels(reading, "png", bare, { bits, channels })), metadata, orientation }];
}
