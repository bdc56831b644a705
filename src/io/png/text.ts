import { deflateSync } from "node:zlib";
import type { Budget } from "../budget.js";
import { detached, latin1Of } from "../bytes.js";
import { type Chunk, encodeChunk } from "./chunks.js";

export const TEXT_TYPES = ["tEXt", "zTXt", "iTXt"];
export const RAW_PROFILE = "Raw profile type ";

/** Empty for a chunk that is not text. */
export function keywordOf({ type, body }: Chunk): string {
  return TEXT_TYPES.includes(type) ? latin1Of(body.subarray(0, Math.max(0, body.indexOf(0)))) : "";
}

/** Nothing if it is damaged. */
export function textOf({ type, body }: Chunk, budget: Budget): Uint8Array | undefined {
  const rest = body.subarray(body.indexOf(0) + 1);
  if (type === "tEXt") return detached(rest);
  if (type === "zTXt") return budget.inflate(rest.subarray(1), "text");
  // Two bytes on compression, a language and a translation come first.
  const text = rest.subarray(rest.indexOf(0, rest.indexOf(0, 2) + 1) + 1);
  return rest[0] ? budget.inflate(text, "text") : detached(text);
}

/** ImageMagick, GIMP and Exiv2 store binary metadata as text: a name, a length, and lines of hexadecimal. */
export function rawProfileOf(stored: Uint8Array): Uint8Array | undefined {
  const text = latin1Of(stored);
  const [head, length] = /^\n?[^\n]*\n\s*(\d+)\s/.exec(text) ?? [];
  if (!head) return undefined;
  const bytes = Buffer.from(text.slice(head.length).replace(/\s/g, ""), "hex");
  return bytes.length >= Number(length) ? detached(bytes.subarray(0, Number(length))) : undefined;
}

export function encodeRawProfile(name: string, bytes: Uint8Array): Buffer {
  const lines = Buffer.from(bytes)
    .toString("hex")
    .replace(/.{1,72}/g, "$&\n");
  const text = `\n${name}\n${String(bytes.length).padStart(8)}\n${lines}`;
  return encodeChunk("zTXt", Buffer.from(`${RAW_PROFILE}${name}\0\0`), deflateSync(text));
}
