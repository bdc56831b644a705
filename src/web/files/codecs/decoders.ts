// No picture is read back from a canvas: that rounds half-transparent colours, and browsers that resist fingerprinting
// answer with noise. Each file gets a new instance of its decoder, since one never gives its memory back.
import startAvif from "@jsquash/avif/codec/dec/avif_dec.js";
import startJpeg from "@jsquash/jpeg/codec/dec/mozjpeg_dec.js";
import { decode as decodePng, init as startPng } from "@jsquash/png/decode.js";
import startWebp from "@jsquash/webp/codec/dec/webp_dec.js";
import { GifReader } from "omggif";
import { readAsset } from "../../../engine/assets.js";
import { cropImage, type RawImage, type Size } from "../../../engine/image.js";
import { bufferOf } from "../../../io/bytes.js";
import type { Codecs, Decoded, Stated } from "../../../io/codecs.js";
import { damaged, missingPixels, unsupported } from "../../../io/faults.js";
import { MARKER } from "../../../io/jpeg/segments.js";
import { orientImage } from "../../../io/samples/orient.js";
import { USUAL_ASSETS } from "./assets.js";

type Rgba = Size & { data: Uint8ClampedArray | Uint8Array | Uint16Array };

/** libjpeg's warnings that pixels are missing or wrong. It reads past any other flaw. */
const HARMFUL_WARNING = /premature|bad (huffman|arithmetic)|instead of RST|inconsistent progression/i;

/** What an Emscripten module needs to start without fetching, and without writing to the console. */
export function startingFrom(wasm: Uint8Array, printErr: (line: string) => void = () => {}) {
  return { wasmBinary: wasm, locateFile: (name: string) => name, print() {}, printErr };
}

/** A decoder's own exceptions say nothing to a user. Running out of memory does. */
async function imageFrom(decode: () => Rgba | null | Promise<Rgba>, why = () => ""): Promise<RawImage> {
  let decoded: Rgba | null = null;
  try {
    decoded = await decode();
  } catch (error) {
    if (error instanceof RangeError) throw error;
  }
  if (!decoded) throw damaged(why() || "its pixels cannot be decoded");
  const { data, width, height } = decoded;
  const samples =
    data instanceof Uint16Array ? data : new Uint8Array(data.buffer, data.byteOffset, data.length);
  return { data: samples, width, height, channels: 4 };
}

async function png(file: Uint8Array, { bits }: Stated): Promise<Decoded> {
  await startPng(readAsset(USUAL_ASSETS.pngDecoder));
  const bytes = new Uint8Array(file).buffer;
  return { image: await imageFrom(() => (bits > 8 ? decodePng(bytes, { bitDepth: 16 }) : decodePng(bytes))) };
}

async function jpeg(file: Uint8Array, { isCmyk }: Stated): Promise<Decoded> {
  // Its colours would be wrong without its profile.
  if (isCmyk) throw unsupported("CMYK");
  // libjpeg tells only of a file's first flaw.
  if (file.at(-1) !== MARKER.end) throw missingPixels();
  const said: string[] = [];
  const decoder = await startJpeg(
    startingFrom(readAsset(USUAL_ASSETS.jpegDecoder), (line) => said.push(line)),
  );
  const image = await imageFrom(
    () => decoder.decode(file as BufferSource, false),
    () => said.join("; "),
  ).catch((error) => {
    throw /arithmetic|unsupported/i.test(said.join()) ? unsupported("this kind of JPEG") : error;
  });
  const harm = said.find((line) => HARMFUL_WARNING.test(line));
  if (harm) throw damaged(harm);
  return { image, notices: said.map((line) => `the file has a flaw that was read past (${line})`) };
}

async function gif(file: Uint8Array): Promise<Decoded> {
  const image = await imageFrom(() => {
    const reader = new GifReader(bufferOf(file));
    const { x, y, width, height } = reader.frameInfo(0);
    if (x + width > reader.width || y + height > reader.height) return null;
    const data = new Uint8Array(4 * reader.width * reader.height);
    reader.decodeAndBlitFrameRGBA(0, data);
    return { data, width: reader.width, height: reader.height };
  });
  return { image };
}

/** `wasm` is the rare decoder of the file that is to be read. */
export function decodersWith(wasm: Uint8Array): Codecs["decoders"] {
  return {
    png,
    jpeg,
    gif,
    async webp(file) {
      const decoder = await startWebp(startingFrom(wasm));
      return { image: await imageFrom(() => decoder.decode(file as BufferSource)) };
    },
    async avif(file, { bits, aperture, orientation }) {
      const decoder = await startAvif(startingFrom(wasm));
      const coded = await imageFrom(() => decoder.decode(file as BufferSource, bits > 8 ? 16 : 8));
      return { image: orientImage(aperture ? cropImage(coded, aperture) : coded, orientation) };
    },
  };
}
