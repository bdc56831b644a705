import { cameraRaw, missingPixels } from "../faults.js";
import { withDescriptions } from "../metadata/descriptions.js";
import type { StoredPage } from "../picture.js";
import type { Reading } from "../reading.js";
import type { Directory, Entry } from "../tiff/directory.js";
import { TAG } from "../tiff/tags.js";
import {
  diagonal,
  identity,
  inverse,
  type Matrix,
  product,
  tableOf,
  toneOfLight,
  transform,
  XYZ_TO_SRGB,
} from "./colour.js";
import { rawExif, rawXmp } from "./exif.js";
import { isCutOff } from "./extent.js";
import { directoriesOf, firstDirectory } from "./layout.js";
import { demosaic } from "./libraw.js";

/** What a DNG needs to give a raw editor the page as its sensor saw it. */
export interface RawMetadata {
  /** From the page's light to the sensor's readings. */
  toSensor: Matrix;
  /** From XYZ to the readings, in daylight. */
  fromXyz: Matrix;
  /** The readings of white. */
  neutral: number[];
  camera: string;
  /** A DNG's own account of its colours, in EXIF's byte order. */
  profile: Entry[];
}

/** DNG 1.4's names of the camera, its matrices and illuminants, its exposure, and its profile's tables and curve. */
const PROFILE_TAGS = [
  ...[
    50708, 50721, 50722, 50723, 50724, 50727, 50730, 50778, 50779, 50931, 50932, 50936, 50937, 50938, 50939,
  ],
  ...[50940, 50941, 50942, 50964, 50965, 50981, 50982, 51107, 51108, 51109],
];
const OPCODE_TAGS = [51008, 51009, 51022];
const UNKNOWN_COLOURS =
  "LibRaw does not know this camera's colours, so they will look pale; convert it to DNG first";

/**
 * The page is exactly sRGB's curve of the light, and white wherever the sensor was full. Its colours are sRGB's,
 * under the camera's white balance. For a DNG they stay the sensor's own, which keeps every highlight and colour.
 */
export async function readRaw(file: Uint8Array, { codecs, budget, output }: Reading): Promise<StoredPage[]> {
  if (!codecs.startLibraw) throw cameraRaw();
  if (isCutOff(file)) throw missingPixels();
  const demosaiced = await demosaic(codecs.startLibraw, file, budget);
  const { image, gains, daylightGains, toSrgb, orientation, make, model } = demosaiced;
  const least = Math.min(...gains);
  const neutral = gains.map((gain) => least / gain);
  const fromSrgb = inverse(toSrgb);
  const isDeveloped = output !== "dng";
  // Every channel is cut off where the first one fills, or highlights would turn pink.
  const balanced = gains.map((gain) => tableOf((value) => Math.min(1, value / (isDeveloped ? least : gain))));
  const unmixed = identity(image.channels);
  transform(
    image.data,
    balanced,
    isDeveloped ? toSrgb : unmixed,
    tableOf(toneOfLight),
    image.data as Uint16Array,
  );

  const first = firstDirectory(file);
  const exif = rawExif(file, demosaiced, budget);
  const xmp = rawXmp(file, budget);
  const daylight = diagonal(daylightGains.map((gain) => Math.min(...daylightGains) / gain));
  const raw: RawMetadata = {
    toSensor: isDeveloped ? product(diagonal(neutral), fromSrgb) : unmixed,
    fromXyz: image.channels === 3 ? product(daylight, fromSrgb, XYZ_TO_SRGB) : unmixed,
    neutral,
    camera: `${make} ${model}`,
    profile: first?.entries.has(TAG.dngVersion) ? first.extract((tag) => PROFILE_TAGS.includes(tag)) : [],
  };
  const metadata = {
    storage: { kind: "unsigned", bits: 16 } as const,
    icc: isDeveloped && image.channels === 3 ? await codecs.srgbProfile?.() : undefined,
    exif,
    xmp: xmp && withDescriptions(undefined, xmp, budget),
    raw,
    leftOut: first && hasOpcodes(first) ? ["DNG's corrections for the lens, which are not applied"] : [],
  };
  const hasNoMatrix = image.channels === 3 && String(toSrgb) === String(unmixed);
  return [{ image, orientation, isUpright: true, metadata, notices: hasNoMatrix ? [UNKNOWN_COLOURS] : [] }];
}

function hasOpcodes(first: Directory): boolean {
  return directoriesOf(first).some(({ entries }) => OPCODE_TAGS.some((tag) => entries.has(tag)));
}
