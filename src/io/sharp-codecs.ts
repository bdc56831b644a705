import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import type { Sharp } from "sharp";
import type { RawImage } from "../engine/image.js";
import type { Codecs, Decoded, Stated } from "./codecs.js";
import { damaged, unsupported } from "./faults.js";
import type { Metadata } from "./picture.js";
import { taggedPng } from "./png/write.js";
import { divideByAlpha } from "./samples/alpha.js";
import { widenNarrowRange } from "./samples/convert.js";
import { loadSharp } from "./sharp.js";
import { causeOf } from "./system-error.js";

/** Flaws that cameras and editors leave in sound files. Any other warning means that pixels are missing or wrong. */
const HARMLESS_WARNING =
  /extraneous bytes before marker|Invalid SOS parameters|unknown JFIF revision|Unknown field|ASCII value|not sorted/i;
/** Higher levels and efforts take longer than restoring does, and save about a tenth. */
const PNG = { compressionLevel: 3, adaptiveFiltering: true };
const LOSSLESS_WEBP = { lossless: true, effort: 1, quality: 10 };
const AVIF = { effort: 0, tune: "ssim", chromaSubsampling: "4:4:4" } as const;
/** Optimised tables would hold the whole picture's coefficients in memory. */
const JPEG = { chromaSubsampling: "4:4:4", optimiseCoding: false };

export const SHARP_CODECS: Codecs = {
  decoders: { png: decode, jpeg: decode, webp: decode, gif: decode, tiff: decode, avif: decodeAvif },
  encoders: {
    png: (image) => fromSamples(image).png(PNG).toBuffer(),
    jpeg: (image, quality) =>
      fromSamples(image)
        .jpeg({ ...JPEG, quality })
        .toBuffer(),
    async webp(image, metadata, quality) {
      const options = quality ? { quality, smartSubsample: true } : LOSSLESS_WEBP;
      return (await withMetadata(image, metadata)).webp({ ...options, exact: true }).toBuffer();
    },
    async avif(image, metadata, quality) {
      const bitdepth = image.data instanceof Uint8Array ? 8 : metadata.storage?.bits === 10 ? 10 : 12;
      return (await withMetadata(image, metadata))
        .toColourspace(bitdepth > 8 ? "rgb16" : "srgb")
        .avif({ ...AVIF, quality, bitdepth })
        .toBuffer();
    },
  },
  // sharp is built without a decoder for HEIC's pixels.
  startLibheif: async () =>
    createRequire(import.meta.url)("libheif-js/libheif-wasm/libheif.js")({ print() {}, printErr() {} }),
  // Its own entry needs a browser's Worker.
  async startLibraw(printErr) {
    const { resolve } = createRequire(import.meta.url);
    const { default: start } = await import(pathToFileURL(resolve("libraw-wasm/dist/libraw.js")).href);
    return start({
      wasmBinary: await readFile(resolve("libraw-wasm/dist/libraw.wasm")),
      print() {},
      printErr,
    });
  },
  srgbProfile: () => builtInProfile("srgb"),
  displayP3Profile: () => builtInProfile("p3"),
};

async function builtInProfile(name: string): Promise<Uint8Array | undefined> {
  const create = { width: 1, height: 1, channels: 3, background: "black" } as const;
  const sharp = loadSharp();
  return (await sharp(await sharp({ create }).withIccProfile(name).png().toBuffer()).metadata()).icc;
}

async function decode(file: Uint8Array, { bits, channels, isCmyk, page }: Stated): Promise<Decoded> {
  const isDeep = bits > 8 && !isCmyk;
  // sharp drops the alpha of grey, unless it is read as colour.
  const space = channels === 1 ? (isDeep ? "grey16" : "b-w") : isDeep ? "rgb16" : "srgb";
  const notices: string[] = [];
  // The readers have applied this project's own limits, with messages that name them.
  const attempt = (failOn: "warning" | "error") =>
    loadSharp()(file, { page, failOn, ignoreIcc: !isCmyk, limitInputPixels: false })
      .toColourspace(space)
      .raw({ depth: isDeep ? "ushort" : "uchar" })
      .toBuffer({ resolveWithObject: true });

  const { data, info } = await attempt("warning")
    .catch((error: Error) => {
      if (!error.message.split("\n").every(isHarmless)) throw error;
      notices.push(`the file has a flaw that was read past (${causeOf(error)})`);
      return attempt("error");
    })
    .catch((error: unknown) => {
      throw codecFault(error);
    });
  const { width, height } = info;
  const Samples = isDeep ? Uint16Array : Uint8Array;
  const samples = new Samples(data.buffer as ArrayBuffer, data.byteOffset, width * height * info.channels);
  return { image: { data: samples, width, height, channels: info.channels }, notices };
}

async function decodeAvif(file: Uint8Array, stated: Stated): Promise<Decoded> {
  const decoded = await decode(file, stated);
  const { data } = decoded.image;
  const { bits } = stated;
  // sharp shifts 10 and 12 bits up, which leaves white and full opacity short of 65535.
  if (bits > 8) for (let at = 0; at < data.length; at++) data[at] |= data[at] >> bits;
  if (stated.isNarrowGrey) widenNarrowRange(decoded.image, bits);
  if (stated.isPremultiplied) divideByAlpha(decoded.image);
  return decoded;
}

function isHarmless(line: string): boolean {
  return line === "" || HARMLESS_WARNING.test(line) || line.includes("failOn");
}

function codecFault(error: unknown): Error {
  const detail = causeOf(error).replace(
    /^(Input buffer has corrupt header:?|[Vv]ips\w+:|\w+(load\w*|2vips):| )+/,
    "",
  );
  if (/precision|Unsupported JPEG process|not configured|not implemented|arithmetic coding/i.test(detail)) {
    return unsupported(`its encoding (${detail})`);
  }
  return damaged(detail || "its header cannot be read", error);
}

function fromSamples({ data, width, height, channels }: RawImage): Sharp {
  const [grey, colour] = data instanceof Uint16Array ? ["grey16", "rgb16"] : ["b-w", "srgb"];
  return loadSharp()(data, { raw: { width, height, channels }, limitInputPixels: false }).toColourspace(
    channels < 3 ? grey : colour,
  );
}

/** sharp attaches metadata without touching the samples only when it finds both in one file, so it is given a PNG. */
async function withMetadata(image: RawImage, { icc, exif, xmp, density }: Metadata): Promise<Sharp> {
  const bare = await fromSamples(image).png({ compressionLevel: 0 }).toBuffer();
  const carrier = Buffer.concat(taggedPng(bare, { icc, exif, xmp, density }));
  const opened = loadSharp()(carrier, {
    limitInputPixels: false,
    ignoreIcc: true,
    failOn: "error",
    unlimited: true,
  });
  if (icc) opened.keepIccProfile();
  // Neither format has a place for density but EXIF.
  if (exif || density) opened.keepExif();
  if (xmp) opened.keepXmp();
  return opened;
}
