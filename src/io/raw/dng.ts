// A linear DNG (Adobe's DNG Specification 1.4): the sensor's colours and levels, with no mosaic.

import type { FittedPage } from "../fit/pages.js";
import { openExif } from "../metadata/exif.js";
import { type Entry, numberEntry, TYPE, textEntry } from "../tiff/directory.js";
import { TAG } from "../tiff/tags.js";
import { lightOfTone, tableOf, transform, WHITE } from "./colour.js";
import type { RawMetadata } from "./read.js";

const DNG = {
  backwardVersion: 50707,
  camera: 50708,
  whiteLevel: 50717,
  colourMatrix: 50721,
  neutral: 50728,
  illuminant: 50778,
};
const D65 = 21;
const DENOMINATOR = 1_000_000;

/** The page as the TIFF writer should store it. */
export function asLinearDng({ image, metadata, framing }: FittedPage, raw: RawMetadata): FittedPage {
  const { channels, data: tones } = image;
  const data = new Uint16Array(tones.length);
  const light = tableOf(lightOfTone);
  const levels = tones instanceof Uint8Array ? light.filter((_, level) => level % 257 === 0) : light;
  transform(
    tones,
    Array(channels).fill(levels),
    raw.toSensor,
    tableOf((same) => same),
    data,
  );

  const littleEndian = openExif(metadata.exif)?.littleEndian ?? true;
  const numbers = (tag: number, type: number, ...values: number[]) =>
    numberEntry(tag, type, values, littleEndian);
  const fractions = (values: number[]) =>
    values.flatMap((value) => [Math.round(value * DENOMINATOR), DENOMINATOR]);
  const hasOwnMatrix = raw.profile.some(({ tag }) => tag === DNG.colourMatrix);
  const matrix = [
    numbers(DNG.colourMatrix, TYPE.signedRational, ...fractions(raw.fromXyz.flat())),
    numbers(DNG.illuminant, TYPE.short, D65),
  ];
  const entries: Entry[] = [
    numbers(TAG.subfileType, TYPE.long, 0),
    numbers(TAG.orientation, TYPE.short, 1),
    { tag: TAG.dngVersion, type: TYPE.byte, bytes: Uint8Array.of(1, 4, 0, 0) },
    { tag: DNG.backwardVersion, type: TYPE.byte, bytes: Uint8Array.of(1, 1, 0, 0) },
    textEntry(DNG.camera, raw.camera),
    numbers(DNG.whiteLevel, TYPE.long, ...Array(channels).fill(WHITE)),
    ...raw.profile,
    ...(channels === 3
      ? [numbers(DNG.neutral, TYPE.rational, ...fractions(raw.neutral)), ...(hasOwnMatrix ? [] : matrix)]
      : []),
  ];
  const tiff = {
    littleEndian,
    entries: [...new Map(entries.map((entry) => [entry.tag, entry])).values()],
    descriptions: [],
    stored: { width: image.width, height: image.height, channels },
    isLinearRaw: true,
  };
  return { image: { ...image, data }, metadata: { ...metadata, icc: undefined, tiff }, framing };
}
