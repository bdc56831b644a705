import { decode, init } from "@jsquash/png/decode.js";
import { readAsset } from "../../../engine/assets.js";
import { bufferOf } from "../../../io/bytes.js";
import { listChunks } from "../../../io/png/chunks.js";
import type { Decoder, Header } from "./codec.js";

/** The bits of a PNG's colour type. */
export const PNG_COLOUR = 2;
export const PNG_ALPHA = 4;
const HEADER_BYTES = 13;

/** A canvas would premultiply alpha and drop 16 bits to 8, so a PNG never meets one. */
export const pngDecoder: Decoder = {
  readHeader(file) {
    const chunks = listChunks(file);
    if (chunks[0]?.type !== "IHDR" || chunks[0].body.length < HEADER_BYTES)
      throw new Error("it has no header");
    const header = bufferOf(chunks[0].body);
    const [isDeep, isColour] = [header[8] === 16, (header[9] & PNG_COLOUR) !== 0];
    const hasAlpha = (header[9] & PNG_ALPHA) !== 0 || chunks.some(({ type }) => type === "tRNS");
    const [grey, colour] = isDeep ? (["grey16", "rgb16"] as const) : (["b-w", "srgb"] as const);
    return {
      width: header.readUInt32BE(0),
      height: header.readUInt32BE(4),
      channels: ((isColour ? 3 : 1) + Number(hasAlpha)) as Header["channels"],
      space: isColour ? colour : grey,
      depth: isDeep ? "ushort" : "uchar",
    };
  },

  async decode(file, { depth }) {
    await init(readAsset("squoosh_png_bg.wasm"));
    const bytes = file.slice().buffer;
    const decoding = depth === "ushort" ? decode(bytes, { bitDepth: 16 }) : decode(bytes);
    const { data } = await decoding.catch(() => {
      throw new Error("its pixels cannot be decoded");
    });
    return data instanceof Uint16Array ? data : new Uint8Array(data.buffer, data.byteOffset, data.length);
  },
};
