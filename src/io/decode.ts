import type { Metadata as Header, Sharp, SharpOptions } from "sharp";
import type { RawImage } from "../engine/image.js";
import { damaged, unsupported } from "./faults.js";
import { densityOf, openExif, withoutExifPrefix } from "./metadata/exif.js";
import type { Metadata, Storage } from "./picture.js";
import { loadSharp } from "./sharp.js";
import { causeOf } from "./system-error.js";

export type { Header };

/** Flaws that cameras and editors leave in sound files. Any other warning means that pixels are missing or wrong. */
const HARMLESS_WARNING =
  /extraneous bytes before marker|Invalid SOS parameters|unknown JFIF revision|iCCP|Unknown field|ASCII value|not sorted/i;

function open(bytes: Uint8Array, options: SharpOptions): Sharp {
  // The callers apply this project's own limit, with a message that names it.
  return loadSharp()(bytes, { limitInputPixels: false, ...options });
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

/** Reads the header alone. */
export async function readHeader(bytes: Uint8Array, options: SharpOptions = {}): Promise<Header> {
  try {
    return await open(bytes, { ...options, failOn: "error" }).metadata();
  } catch (error) {
    throw codecFault(error);
  }
}

/** What sharp reports alike for every format that is, or may be, lossy. */
export function commonMetadata(header: Header): Metadata & { storage: Storage } {
  const exif = header.exif && withoutExifPrefix(header.exif);
  return {
    storage: {
      kind: "unsigned",
      bits: header.bitsPerSample ?? 8,
      lossy: true,
      cmyk: header.space === "cmyk",
    },
    icc: header.icc,
    xmp: header.xmp,
    exif,
    density: densityOf(openExif(exif)),
  };
}

/** The stored samples, with no colour management. CMYK alone is converted, to sRGB. */
export async function decodeSamples(
  bytes: Uint8Array,
  header: Header,
  page?: number,
): Promise<{ image: RawImage; notices: string[] }> {
  const cmyk = header.space === "cmyk";
  if (!["b-w", "grey16", "srgb", "rgb16", "cmyk"].includes(header.space)) {
    throw unsupported(`the colour space ${header.space}`);
  }
  const deep = header.depth === "ushort" && !cmyk;
  // sharp drops the alpha of 8-bit grey, unless it is read as colour.
  const greyWithAlpha = header.space === "b-w" && header.channels === 2;
  const notices = cmyk ? ["CMYK was converted to 8-bit sRGB"] : [];
  const decode = (failOn: "warning" | "error") =>
    open(bytes, { page, failOn, ignoreIcc: !cmyk })
      .toColourspace(cmyk || greyWithAlpha ? "srgb" : header.space)
      .raw({ depth: deep ? "ushort" : "uchar" })
      .toBuffer({ resolveWithObject: true });

  const { data, info } = await decode("warning")
    .catch((error: Error) => {
      if (!error.message.split("\n").every(isHarmless)) throw error;
      notices.push(`the file has a flaw that was read past (${causeOf(error)})`);
      return decode("error");
    })
    .catch((error: unknown) => {
      throw codecFault(error);
    });
  const { width, height, channels } = info;
  if (greyWithAlpha) return { image: { data: greyAndAlphaOf(data), width, height, channels: 2 }, notices };
  const buffer = data.buffer as ArrayBuffer;
  const samples = new (deep ? Uint16Array : Uint8Array)(buffer, data.byteOffset, width * height * channels);
  return { image: { data: samples, width, height, channels }, notices };
}

function isHarmless(line: string): boolean {
  return line === "" || HARMLESS_WARNING.test(line) || line.includes("failOn");
}

function greyAndAlphaOf(rgba: Uint8Array): Uint8Array {
  const pairs = new Uint8Array(rgba.length / 2);
  for (let to = 0; to < pairs.length; to += 2) {
    pairs[to] = rgba[2 * to];
    pairs[to + 1] = rgba[2 * to + 3];
  }
  return pairs;
}
