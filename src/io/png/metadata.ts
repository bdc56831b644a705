import { deflateSync, inflateSync } from "node:zlib";
import { bufferOf, detached, hasText } from "../bytes.js";
import { withoutExifPrefix } from "../exif.js";
import { animated } from "../faults.js";
import { CENTIMETRES_PER_INCH, type Density, type Metadata } from "../picture.js";
import { bigEndianWords, type Chunk, encodeChunk, listChunks } from "./chunks.js";

const TEXT_TYPES = ["tEXt", "zTXt", "iTXt"];
/** Colour descriptions and text: these stay true of the restored picture. */
const CARRIED_TYPES = new Set(["gAMA", "cHRM", "sRGB", "mDCV", "cLLI", ...TEXT_TYPES]);
const XMP_KEYWORD = "XML:com.adobe.xmp\0";
/** ImageMagick's second copy of the EXIF, whose orientation would go stale. */
const EXIF_AS_TEXT = /^(Raw profile type (exif|APP1)|exif:Orientation)\0/;
const PALETTE_COLOUR_TYPE = 3;
/** Far above any real profile or XMP packet. */
const MOST_INFLATED_BYTES = 64 << 20;
/** A display gamma within this of 2.2 passes for sRGB. */
const GAMMA_TOLERANCE = 0.1;

export function readPngMetadata(file: Uint8Array): Metadata {
  const chunks = listChunks(file);
  const find = (type: string, leastBytes = 1) => {
    const body = chunks.find((chunk) => chunk.type === type && chunk.body.length >= leastBytes)?.body;
    return body && bufferOf(body);
  };
  if ((find("acTL", 4)?.readUInt32BE() ?? 1) > 1) throw animated();
  const [header, profile, exif, physical, codes] = [
    find("IHDR", 13),
    find("iCCP"),
    find("eXIf"),
    find("pHYs", 9),
    find("cICP", 2),
  ];
  const xmp = chunks.find(({ type, body }) => TEXT_TYPES.includes(type) && hasText(body, XMP_KEYWORD));
  const isCarried = (chunk: Chunk) =>
    CARRIED_TYPES.has(chunk.type) &&
    chunk !== xmp &&
    !(exif && EXIF_AS_TEXT.test(bufferOf(chunk.body).toString("latin1", 0, 32)));
  const gamma = 1e5 / (find("gAMA", 4)?.readUInt32BE() || Number.NaN);
  return {
    storage: header && { kind: "unsigned", bits: header[8], palette: header[9] === PALETTE_COLOUR_TYPE },
    icc: profile && inflated(profile.subarray(profile.indexOf(0) + 2)),
    exif: exif && withoutExifPrefix(exif),
    xmp: xmp && xmpOf(xmp),
    density: physical && densityOfChunk(physical),
    colourCodes: codes && { primaries: codes[0], transfer: codes[1] },
    unusualGamma: !profile && !find("sRGB") && Math.abs(gamma - 2.2) > GAMMA_TOLERANCE ? gamma : undefined,
    pngChunks: chunks.filter(isCarried).map(({ type, body }) => ({ type, body: detached(body) })),
  };
}

function inflated(bytes: Uint8Array): Uint8Array | undefined {
  try {
    return inflateSync(bytes, { maxOutputLength: MOST_INFLATED_BYTES });
  } catch {
    // Viewers ignore a damaged profile or packet too.
    return undefined;
  }
}

function xmpOf({ type, body }: Chunk): Uint8Array | undefined {
  const rest = body.subarray(XMP_KEYWORD.length);
  if (type === "tEXt") return detached(rest);
  if (type === "zTXt") return inflated(rest.subarray(1));
  // Two bytes on compression, a language and a translation come first.
  const text = rest.subarray(rest.indexOf(0, rest.indexOf(0, 2) + 1) + 1);
  return rest[0] ? inflated(text) : detached(text);
}

function densityOfChunk(body: Buffer): Density | undefined {
  const [x, y] = [body.readUInt32BE(0), body.readUInt32BE(4)];
  if (x === 0 || y === 0) return undefined;
  if (body[8] === 0) return { x, y, unit: "none" };
  // PNG counts whole pixels a metre, so 300 dpi is stored as 299.9994.
  const [dpiX, dpiY] = [x, y].map((perMetre) => Math.round((perMetre * CENTIMETRES_PER_INCH) / 100));
  const inInches: Density = { x: dpiX, y: dpiY, unit: "inch" };
  return densityBody(inInches).equals(body) ? inInches : { x: x / 100, y: y / 100, unit: "centimetre" };
}

function densityBody({ x, y, unit }: Density): Buffer {
  const scale = { none: 1, centimetre: 100, inch: 100 / CENTIMETRES_PER_INCH }[unit];
  const whole = [x, y].map((value) => Math.min(2 ** 31 - 1, Math.max(1, Math.round(value * scale))));
  return Buffer.concat([bigEndianWords(...whole), Uint8Array.of(unit === "none" ? 0 : 1)]);
}

/** The chunks that go between the header and the pixels. */
export function* encodePngMetadata({
  icc,
  exif,
  xmp,
  density,
  colourCodes,
  pngChunks = [],
}: Metadata): Generator<Uint8Array> {
  if (colourCodes)
    yield encodeChunk("cICP", Uint8Array.of(colourCodes.primaries, colourCodes.transfer, 0, 1));
  if (icc) yield encodeChunk("iCCP", Buffer.from("ICC profile\0\0"), deflateSync(icc));
  if (density) yield encodeChunk("pHYs", densityBody(density));
  if (exif) yield encodeChunk("eXIf", exif);
  if (xmp) yield encodeChunk("iTXt", Buffer.from(`${XMP_KEYWORD}\0\0\0\0`), xmp);
  for (const { type, body } of pngChunks) yield encodeChunk(type, body);
}
