import type { Region, Size } from "../../engine/image.js";
import type { Budget } from "../budget.js";
import { bufferOf, detached, hasText } from "../bytes.js";
import type { Stated } from "../codecs.js";
import { damaged } from "../faults.js";
import { passesForSrgb } from "../metadata/colour-codes.js";
import { densityOf, openExif } from "../metadata/exif.js";
import { EXTRAS } from "../metadata/framing.js";
import type { Metadata } from "../picture.js";
import { unlessCutOff } from "../tiff/directory.js";
import { type Box, bodyOf } from "./boxes.js";
import { type Container, contentOf, type Item, readContainer } from "./items.js";

/** What a HEIC or an AVIF says of its main picture. */
export interface HeifPicture extends Size {
  stated: Stated;
  isGrey: boolean;
  /** Undefined where only the coded picture says. */
  isNarrow?: boolean;
  metadata: Metadata;
  /** How many it holds, this one included. */
  pictures: number;
}

const PICTURE_TYPES = ["hvc1", "av01", "grid", "iden", "iovl"];
const ALPHA = /auxiliary:alpha|auxid:1\b/;
/** The kinds of auxiliary picture that are worth a notice. */
const COMPANIONS: [kind: RegExp, words: string][] = [
  [/hdrgainmap|^tmap$/, EXTRAS.gainMap],
  [/auxid:2|auxiliary:depth/, EXTRAS.depthMap],
];
/** EXIF's codes for 0 to 3 quarter turns anticlockwise: as they are, and then mirrored left to right. */
const ORIENTATIONS = [
  [1, 8, 3, 6],
  [2, 7, 4, 5],
];

export function describeHeif(file: Uint8Array, budget: Budget): HeifPicture {
  const picture = unlessCutOff(() => describe(readContainer(bufferOf(file), budget), budget));
  if (!picture) throw damaged("its list of pictures is incomplete");
  return picture;
}

const kindOf = ({ type, properties }: Item) => bodyOf(properties, "auxC")?.toString("latin1", 0, 256) ?? type;

function describe({ items, primary, types }: Container, budget: Budget): HeifPicture {
  // A grid may leave its coding and its colours to its tiles.
  const tile = items.get(primary.references.get("dimg")?.[0] ?? -1);
  const properties = [...primary.properties, ...(tile?.properties ?? [])];
  const all = [...items.values()];
  const serves = (item: Item, kind: string) => item.references.get(kind)?.includes(primary.id);
  const colour = (...kinds: string[]) =>
    properties
      .find(({ type, body }) => type === "colr" && kinds.some((kind) => hasText(body, kind)))
      ?.body.subarray(4);

  const size = bodyOf(properties, "ispe") ?? Buffer.alloc(0);
  const [width, height] = [size.readUInt32BE(4), size.readUInt32BE(8)];
  const { bits, isGrey } = codingOf(properties);
  const [icc, nclx] = [colour("prof", "rICC"), colour("nclx")];
  const codes = nclx && { primaries: nclx.readUInt16BE(0), transfer: nclx.readUInt16BE(2) };
  const isNarrow = nclx && nclx.readUInt8(6) < 0x80;
  const hasAlpha = all.some((item) => serves(item, "auxl") && ALPHA.test(kindOf(item)));

  // Metadata that names no picture is the whole file's.
  const described = all.filter((item) => serves(item, "cdsc") ?? true);
  const exif = described
    .filter(({ type }) => type === "Exif")
    .slice(0, 1)
    .map((item) => exifOf(item, budget))[0];
  const xmp = described.find(({ type, labels }) => type === "mime" && labels[1] === "application/rdf+xml");
  const packet = xmp && contentOf(xmp, budget);
  const parts = new Set(
    all.flatMap((item) => (item.type === "tmap" ? [] : (item.references.get("dimg") ?? []))),
  );
  const standsAlone = ({ id, type, isHidden, references }: Item) =>
    PICTURE_TYPES.includes(type) &&
    !isHidden &&
    !parts.has(id) &&
    !references.has("thmb") &&
    !references.has("auxl");
  const companions = COMPANIONS.filter(([kind]) => all.some((item) => kind.test(kindOf(item))));
  return {
    width,
    height,
    isGrey,
    isNarrow,
    pictures: all.filter(standsAlone).length,
    stated: {
      bits,
      channels: hasAlpha ? 4 : 3,
      aperture: apertureOf(bodyOf(primary.properties, "clap"), { width, height }),
      orientation: orientationOf(primary.properties),
      isPremultiplied: primary.references.has("prem"),
      isNarrowGrey: isGrey && isNarrow,
    },
    metadata: {
      storage: { kind: "unsigned", bits, lossy: true, hasAlpha },
      icc: icc && detached(icc),
      // Here a profile outranks the codes. The decoders give full-range samples whatever those say.
      colourCodes: codes && !icc && !passesForSrgb(codes) ? codes : undefined,
      exif,
      xmp: packet && xmp.labels[2] === "deflate" ? budget.inflate(packet, "XMP") : packet,
      density: densityOf(openExif(exif)),
      leftOut: [...companions.map(([, words]) => words), ...(types.includes("mpvd") ? [EXTRAS.video] : [])],
    },
  };
}

function codingOf(properties: Box[]): { bits: number; isGrey: boolean } {
  const hevc = bodyOf(properties, "hvcC");
  if (hevc) return { bits: 8 + (hevc.readUInt8(17) & 7), isGrey: (hevc[16] & 3) === 0 };
  const flags = bodyOf(properties, "av1C")?.readUInt8(2) ?? 0;
  return { bits: flags & 0x40 ? (flags & 0x20 ? 12 : 10) : 8, isGrey: (flags & 0x10) !== 0 };
}

/** The block starts with the offset of its TIFF header. */
function exifOf(item: Item, budget: Budget): Uint8Array | undefined {
  const block = contentOf(item, budget);
  const start = block.length > 4 ? 4 + block.readUInt32BE() : Infinity;
  return start < block.length ? detached(block.subarray(start)) : undefined;
}

/** Four fractions: the width, the height, and the offsets of the centre. */
function apertureOf(clap: Buffer | undefined, whole: Size): Region | undefined {
  if (!clap) return undefined;
  const [width, height, across, down] = [0, 8, 16, 24].map(
    (at) => clap.readInt32BE(at) / clap.readInt32BE(at + 4),
  );
  return {
    left: Math.floor(across + (whole.width - width) / 2),
    top: Math.floor(down + (whole.height - height) / 2),
    width: Math.round(width),
    height: Math.round(height),
  };
}

/** The picture is turned first. Mirroring it top to bottom is a half turn more than left to right. */
function orientationOf(properties: Box[]): number {
  const [turn, mirror] = [bodyOf(properties, "irot"), bodyOf(properties, "imir")];
  const quarters = (turn?.[0] ?? 0) + (mirror && !(mirror[0] & 1) ? 2 : 0);
  return ORIENTATIONS[mirror ? 1 : 0][quarters & 3];
}
