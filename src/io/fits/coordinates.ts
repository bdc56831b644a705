// The cards that count in pixels, made true of a part of the image.
import { type Cards, keyOf, numberOf, textOf, without, withValues } from "./header.js";

/** Along one axis of the file: the pixels that it had, those cut off before the part, and those of the part. */
export interface Span {
  whole: number;
  skipped: number;
  length: number;
}

/** Counted from 1, with both ends. It may run backwards. */
type Range = number[];

/** Any card of a description of world coordinates, with its axis and the description's letter. */
const WORLD = /^(?:CRPIX|CRVAL|CDELT|CTYPE|CD\d_|PC\d_)([12])([A-Z]?)$/;
/** IRAF's, of the detector's own pixels. */
const PHYSICAL = /^(?:LTV|LTM\d_)([12])$/;
/** IRAF's rectangles: in the image, and where on the detector its DATASEC lies. */
const IMAGE_SECTIONS = ["DATASEC", "TRIMSEC", "BIASSEC"];
const DETECTOR_SECTIONS = ["CCDSEC", "DETSEC", "AMPSEC"];

const moved = (place: number, by: number) => Number((place + by).toPrecision(15));

/** What is changed of `inherited` is stated in the header itself. */
export function croppedCards(own: Cards, spans: Span[], inherited: Cards = []): Cards {
  const cards = [...own, ...inherited];
  const sections = Object.entries(croppedSections(cards, spans));
  const gone = sections.filter(([, text]) => !text).map(([key]) => key);
  return withValues(gone.length > 0 ? without(own, new RegExp(`^(${gone.join("|")})$`)) : own, {
    ...croppedPlaces(cards, spans),
    ...Object.fromEntries(sections.filter(([, text]) => text)),
  });
}

function croppedPlaces(cards: Cards, spans: Span[]): Record<string, number> {
  const values: Record<string, number> = {};
  const move = (key: string, axis: string, sign: number) => {
    // A reference that is not stated is 0.
    values[key] = moved(numberOf(cards, key) ?? 0, sign * spans[Number(axis) - 1].skipped);
  };
  for (const key of cards.map(keyOf)) {
    const [world, physical, corner] = [WORLD, PHYSICAL, /^CNPIX([12])$/].map((kind) => kind.exec(key));
    if (world) move(`CRPIX${world[1]}${world[2]}`, world[1], -1);
    if (physical) move(`LTV${physical[1]}`, physical[1], -1);
    // The corner of a survey plate's scan moves the other way.
    if (corner) move(key, corner[1], 1);
  }
  return values;
}

/** A lookup table of distortions, as Hubble's files have, gives in CRVAL the image's pixel at its reference. */
export function shiftedTable(cards: Cards, spans: Span[]): Cards {
  const axes = numberOf(cards, "NAXIS") === 1 ? [numberOf(cards, "AXISCORR") ?? 1] : [1, 2];
  const values = axes.map((axis, own) => {
    const key = `CRVAL${own + 1}`;
    return [key, moved(numberOf(cards, key) ?? 0, -(spans[axis - 1]?.skipped ?? 0))];
  });
  return withValues(cards, Object.fromEntries(values));
}

/** Empty for those of which nothing is left, or that cannot be read. */
function croppedSections(cards: Cards, spans: Span[]): Record<string, string> {
  const data = sectionOf(cards, "DATASEC") ?? spans.map(({ whole }) => [1, whole]);
  const sections: Record<string, string> = {};
  for (const key of [...IMAGE_SECTIONS, ...DETECTOR_SECTIONS]) {
    if (textOf(cards, key) === undefined) continue;
    const ranges = sectionOf(cards, key)?.map((range, axis) =>
      IMAGE_SECTIONS.includes(key)
        ? keptOf(range, spans[axis]).map((end) => end - spans[axis].skipped)
        : onDetector(range, data[axis], keptOf(data[axis], spans[axis])),
    );
    const isLeft = ranges?.flat().every(Number.isInteger);
    sections[key] = isLeft ? `[${ranges?.map((range) => range.join(":"))}]` : "";
  }
  return sections;
}

function sectionOf(cards: Cards, key: string): Range[] | undefined {
  const ends = /^\[(\d+):(\d+),(\d+):(\d+)\]$/
    .exec(textOf(cards, key)?.replaceAll(" ", "") ?? "")
    ?.map(Number);
  return ends && [ends.slice(1, 3), ends.slice(3)];
}

/** NaN if it lies outside the part. */
function keptOf(range: Range, { skipped, length }: Span): Range {
  const isOutside = Math.max(...range) <= skipped || Math.min(...range) > skipped + length;
  return range.map((end) =>
    isOutside ? Number.NaN : Math.min(skipped + length, Math.max(skipped + 1, end)),
  );
}

/** A pixel of the data may be several of the detector's. */
function onDetector([first, last]: Range, data: Range, kept: Range): Range {
  const step = (last - first + (last < first ? -1 : 1)) / (Math.abs(data[1] - data[0]) + 1);
  return [first + step * Math.abs(kept[0] - data[0]), last - step * Math.abs(data[1] - kept[1])];
}
