import { deflateSync } from "node:zlib";
import { bufferOf, detached, hasText, latin1Of } from "../bytes.js";
import { animated } from "../faults.js";
import { densityPerMetre, wholePerMetre } from "../metadata/density.js";
import { exifOrientation, openExif, withoutExifPrefix } from "../metadata/exif.js";
import { EXTRAS, type Framing, type LeftOut } from "../metadata/framing.js";
import { swapsAxes } from "../orient.js";
import type { Density, Metadata, StoredPage } from "../picture.js";
import { holdsRecord, recordChunk } from "../record.js";
import { bigEndianWords, type Chunk, encodeChunk, listChunks } from "./chunks.js";
import {
  encodeRawProfile,
  inflated,
  keywordOf,
  RAW_PROFILE,
  rawProfileOf,
  TEXT_TYPES,
  textOf,
} from "./text.js";

/** Chunks that measure the picture, and whether each is still true of the written one. */
const MEASURING_TYPES: Record<string, [words: string, staysTrue: (framing: Framing) => boolean]> = {
  pCAL: ["calibration of values", () => true],
  sCAL: ["physical scale", ({ orientation }) => !swapsAxes(orientation)],
  oFFs: ["position on the page", ({ isInPlace }) => isInPlace],
  sTER: ["stereo layout", ({ isInPlace }) => isInPlace],
};
const CARRIED_TYPES = new Set([
  "gAMA",
  "cHRM",
  "sRGB",
  "mDCV",
  "cLLI",
  ...TEXT_TYPES,
  ...Object.keys(MEASURING_TYPES),
]);
const XMP_KEYWORD = "XML:com.adobe.xmp";
const RAW_PROFILES = { exif: /^(exif|app1)$/i, xmp: /^xmp$/i, icc: /^ic[cm]$/i, photoshop: /^8bim$/i };
/** ImageMagick's copies of EXIF's fields as text, where they would go stale. */
const STALE_TEXT =
  /^(exif|tiff):(Orientation|thumbnail:.*|(Exif)?Image(Width|Length)|Pixel[XY]Dimension|[XY]Resolution|Subject(Area|Location))$/i;
const PALETTE_COLOUR_TYPE = 3;
/** A display gamma within this of 2.2 passes for sRGB. */
const GAMMA_TOLERANCE = 0.1;
/** sRGB's white point and primaries as a cHRM chunk gives them, and how far off still passes for them. */
const SRGB_CHROMATICITIES = [31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000];
const CHROMATICITY_TOLERANCE = 1000;

const rawProfileName = (chunk: Chunk) => keywordOf(chunk).split(RAW_PROFILE)[1] ?? "";

export function readPngMetadata(file: Uint8Array): Pick<StoredPage, "metadata" | "orientation"> {
  const chunks = listChunks(file);
  const find = (type: string, leastBytes = 1) => {
    const body = chunks.find((chunk) => chunk.type === type && chunk.body.length >= leastBytes)?.body;
    return body && bufferOf(body);
  };
  const text = (keyword: string) => chunks.filter((chunk) => keywordOf(chunk) === keyword).map(textOf)[0];
  const rawProfiles = (name: RegExp) =>
    chunks.flatMap((chunk) => (name.test(rawProfileName(chunk)) ? (rawProfileOf(chunk) ?? []) : []));
  if ((find("acTL", 4)?.readUInt32BE() ?? 1) > 1) throw animated();

  const [header, profile, physical, codes] = [
    find("IHDR", 13),
    find("iCCP"),
    find("pHYs", 9),
    find("cICP", 4),
  ];
  const exif = [find("eXIf"), find("exIf"), ...rawProfiles(RAW_PROFILES.exif)]
    .map((block) => block && withoutExifPrefix(block))
    .find(openExif);
  const icc = profile ? inflated(profile.subarray(profile.indexOf(0) + 2)) : rawProfiles(RAW_PROFILES.icc)[0];
  const isNamed = icc || codes || find("sRGB");
  const gamma = 1e5 / (find("gAMA", 4)?.readUInt32BE() || Number.NaN);
  const orientationText = text("exif:Orientation");
  return {
    orientation:
      exifOrientation(exif) ?? find("orNT")?.[0] ?? (orientationText && Number(latin1Of(orientationText))),
    metadata: {
      storage: header && { kind: "unsigned", bits: header[8], palette: header[9] === PALETTE_COLOUR_TYPE },
      icc,
      exif,
      xmp: text(XMP_KEYWORD) ?? rawProfiles(RAW_PROFILES.xmp)[0],
      photoshop: rawProfiles(RAW_PROFILES.photoshop).find((resources) => hasText(resources, "8BIM")),
      density: physical && densityOfChunk(physical),
      colourCodes: codes && { primaries: codes[0], transfer: codes[1], narrowRange: codes[3] === 0 },
      unusualGamma: !isNamed && Math.abs(gamma - 2.2) > GAMMA_TOLERANCE ? gamma : undefined,
      hasUnusualPrimaries: !isNamed && areUnusual(find("cHRM", 4 * SRGB_CHROMATICITIES.length)),
      pngChunks: chunks.filter(isCarried).map(({ type, body }) => ({ type, body: detached(body) })),
      leftOut: find("caBX") ? [EXTRAS.credentials] : [],
    },
  };
}

/** Text that is read into a field of its own is written from there, once it has been made true. */
function isCarried(chunk: Chunk): boolean {
  const keyword = keywordOf(chunk);
  const hasField =
    keyword === XMP_KEYWORD || Object.values(RAW_PROFILES).some((name) => name.test(rawProfileName(chunk)));
  const saysNothing = chunk.type === "oFFs" && chunk.body.subarray(0, -1).every((byte) => byte === 0);
  return (
    CARRIED_TYPES.has(chunk.type) &&
    !saysNothing &&
    !hasField &&
    !STALE_TEXT.test(keyword) &&
    !holdsRecord(chunk.body)
  );
}

function areUnusual(chromaticities: Buffer | undefined): boolean {
  return SRGB_CHROMATICITIES.some(
    (usual, index) =>
      Math.abs((chromaticities?.readUInt32BE(4 * index) ?? usual) - usual) > CHROMATICITY_TOLERANCE,
  );
}

function densityOfChunk(body: Buffer): Density | undefined {
  const [x, y] = [body.readUInt32BE(0), body.readUInt32BE(4)];
  return body[8] === 0 && x > 0 && y > 0 ? { x, y, unit: "none" } : densityPerMetre(x, y);
}

/** The chunks that stay true. A file that is no PNG holds none of them. */
export function refreshedPngChunks(
  chunks: Chunk[],
  framing: Framing,
  isPng: boolean,
  leftOut: LeftOut,
): Chunk[] {
  return chunks.filter(({ type }) => {
    const [words, staysTrue] = MEASURING_TYPES[type] ?? [];
    if (!words || (isPng && staysTrue(framing))) return isPng;
    leftOut.add(words);
    return false;
  });
}

/** The chunks that go between the header and the pixels. */
export function* encodePngMetadata(metadata: Metadata): Generator<Uint8Array> {
  const { icc, exif, xmp, photoshop, density, colourCodes: codes, pngChunks = [], record } = metadata;
  if (codes)
    yield encodeChunk("cICP", Uint8Array.of(codes.primaries, codes.transfer, 0, codes.narrowRange ? 0 : 1));
  if (icc) yield encodeChunk("iCCP", Buffer.from("ICC profile\0\0"), deflateSync(icc));
  if (density)
    yield encodeChunk(
      "pHYs",
      bigEndianWords(...wholePerMetre(density)),
      Uint8Array.of(density.unit === "none" ? 0 : 1),
    );
  if (record) yield recordChunk(record);
  if (exif) yield encodeChunk("eXIf", exif);
  if (xmp) yield encodeChunk("iTXt", Buffer.from(`${XMP_KEYWORD}\0\0\0\0\0`), xmp);
  if (photoshop) yield encodeRawProfile("8bim", photoshop);
  for (const { type, body } of pngChunks) yield encodeChunk(type, body);
}
