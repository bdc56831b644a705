import { deflateSync } from "node:zlib";
import type { Budget } from "../budget.js";
import { bufferOf, detached, hasText, latin1Of } from "../bytes.js";
import { animated } from "../faults.js";
import { BLOBS, mayHoldPicture } from "../metadata/blobs.js";
import { densityPerMetre, likeliestDensity, wholePerMetre } from "../metadata/density.js";
import { densityOf, exifOrientation, openExif, withoutExifPrefix } from "../metadata/exif.js";
import { EXTRAS, type Framing, type LeftOut } from "../metadata/framing.js";
import type { CarriedChunk, Density, Metadata, StoredPage } from "../picture.js";
import { holdsRecord, recordChunk } from "../record.js";
import { swapsAxes } from "../samples/orient.js";
import { bigEndianWords, type Chunk, encodeChunk, isSound } from "./chunks.js";
import { encodeRawProfile, keywordOf, RAW_PROFILE, rawProfileOf, TEXT_TYPES, textOf } from "./text.js";

/** Chunks that measure the picture, the words for each one's loss, and whether it is still true of the written one. */
const MEASURING_TYPES: Record<string, [words: string | null, staysTrue: (framing: Framing) => boolean]> = {
  pCAL: ["calibration of values", () => true],
  sCAL: ["physical scale", ({ orientation }) => !swapsAxes(orientation)],
  // The position on a page is mostly what ImageMagick left of an earlier crop, so its loss is no news.
  oFFs: [null, ({ isInPlace }) => isInPlace],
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
/** A display gamma within this of 2.2 passes for sRGB. */
const GAMMA_TOLERANCE = 0.1;
/** sRGB's white point and primaries as a cHRM chunk gives them, and how far off still passes for them. */
const SRGB_CHROMATICITIES = [31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000];
const CHROMATICITY_TOLERANCE = 1000;

const rawProfileName = (chunk: Chunk) => keywordOf(chunk).split(RAW_PROFILE)[1] ?? "";

/** From the ancillary chunks. */
export function readPngMetadata(all: Chunk[], budget: Budget): Pick<StoredPage, "metadata" | "orientation"> {
  const texts = new Map(
    all.filter(({ type }) => TEXT_TYPES.includes(type)).map((one) => [one, textOf(one, budget)]),
  );
  const chunks = all.filter((chunk) => isSound(chunk) && (texts.get(chunk) || !texts.has(chunk)));
  const find = (type: string, leastBytes = 1) => {
    const body = chunks.find((chunk) => chunk.type === type && chunk.body.length >= leastBytes)?.body;
    return body && bufferOf(body);
  };
  const textsWhere = (test: (chunk: Chunk) => boolean) =>
    chunks.filter(test).flatMap((one) => texts.get(one) ?? []);
  const text = (keyword: string) => textsWhere((chunk) => keywordOf(chunk) === keyword).at(0);
  const rawProfiles = (name: RegExp) =>
    textsWhere((chunk) => name.test(rawProfileName(chunk))).flatMap((stored) => rawProfileOf(stored) ?? []);
  if ((find("acTL", 4)?.readUInt32BE() ?? 1) > 1) throw animated();

  const [profile, physical, codes] = [find("iCCP"), find("pHYs", 9), find("cICP", 4)];
  const exif = [find("eXIf"), find("exIf"), ...rawProfiles(RAW_PROFILES.exif)]
    .map((block) => block && withoutExifPrefix(block))
    .find(openExif);
  const icc = profile
    ? budget.inflate(profile.subarray(profile.indexOf(0) + 2), "profile")
    : rawProfiles(RAW_PROFILES.icc)[0];
  const isNamed = icc || codes || find("sRGB");
  const gamma = 1e5 / (find("gAMA", 4)?.readUInt32BE() || Number.NaN);
  const orientationText = text("exif:Orientation");
  return {
    orientation:
      exifOrientation(exif) ?? find("orNT")?.[0] ?? (orientationText && Number(latin1Of(orientationText))),
    metadata: {
      icc,
      exif,
      xmp: text(XMP_KEYWORD) ?? rawProfiles(RAW_PROFILES.xmp)[0],
      photoshop: rawProfiles(RAW_PROFILES.photoshop).find((resources) => hasText(resources, "8BIM")),
      density: likeliestDensity(physical && densityOfChunk(physical), densityOf(openExif(exif))),
      colourCodes: codes && { primaries: codes[0], transfer: codes[1], narrowRange: codes[3] === 0 },
      unusualGamma: !isNamed && Math.abs(gamma - 2.2) > GAMMA_TOLERANCE ? gamma : undefined,
      hasUnusualPrimaries: !isNamed && areUnusual(find("cHRM", 4 * SRGB_CHROMATICITIES.length)),
      pngChunks: chunks.filter(isCarried).map((chunk) => ({
        type: chunk.type,
        body: detached(chunk.body),
        mayHoldPicture: mayHoldPicture(texts.get(chunk) ?? chunk.body),
      })),
      leftOut: [
        ...(find("caBX") ? [EXTRAS.credentials] : []),
        ...(chunks.length < all.length || (profile && !icc) ? ["damaged metadata"] : []),
      ],
    },
  };
}

/** Text that is read into a field of its own is written from there, once it has been made true. */
function isCarried(chunk: Chunk): boolean {
  const keyword = keywordOf(chunk);
  const hasField =
    keyword === XMP_KEYWORD || Object.values(RAW_PROFILES).some((name) => name.test(rawProfileName(chunk)));
  return CARRIED_TYPES.has(chunk.type) && !hasField && !STALE_TEXT.test(keyword) && !holdsRecord(chunk.body);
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
  chunks: CarriedChunk[],
  framing: Framing,
  isPng: boolean,
  leftOut: LeftOut,
): CarriedChunk[] {
  return chunks.filter(({ type, mayHoldPicture }) => {
    if (isPng && mayHoldPicture && framing.isCropped) {
      leftOut.add(BLOBS);
      return false;
    }
    const [words, staysTrue] = MEASURING_TYPES[type] ?? [];
    if (!staysTrue || (isPng && staysTrue(framing))) return isPng;
    if (words) leftOut.add(words);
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
