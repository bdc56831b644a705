// A FITS file is a row of units, each a header and its data, and both padded to whole blocks.
import { type Budget, ITEM_BYTES } from "../budget.js";
import { hasText, latin1Of } from "../bytes.js";
import { damaged, missingPixels, overLimit } from "../faults.js";
import type { Levels, PagePlace } from "../picture.js";
import { axesOf, CARD_LENGTH, type Cards, keyOf, numberOf, textOf } from "./header.js";

export interface Unit {
  cards: Cards;
  /** Without its padding. */
  data: Uint8Array;
}

export interface FitsMetadata {
  /** All of the file's, shared by its pages. The ones that hold pages are no longer compressed. */
  units: Unit[];
  unit: number;
  place: PagePlace;
  runsUpward: boolean;
  levels: Levels;
  /** A colour camera's, not debayered. */
  isMosaic: boolean;
}

const BLOCK_BYTES = 2880;
const EXTENSION_KEY = "XTENSION";
const SPACE = 32;
/** A mosaic's history runs to some thousands. docs/files.md states it. */
const MOST_CARDS = 500_000;
export const BITPIX_VALUES = [8, 16, 32, 64, -32, -64];

export function product(lengths: number[]): number {
  return lengths.reduce((all, length) => all * length, 1);
}

export function paddingAfter(length: number): number {
  return (BLOCK_BYTES - (length % BLOCK_BYTES)) % BLOCK_BYTES;
}

export function isImage({ cards }: Unit): boolean {
  const kind = textOf(cards, "XTENSION");
  return kind === undefined ? textOf(cards, "GROUPS") !== "T" : kind === "IMAGE";
}

/** The first row is the bottom one, unless the header says otherwise as amateurs' programs do. */
export function runsUpward(cards: Cards): boolean {
  return textOf(cards, "ROWORDER") !== "TOP-DOWN";
}

/** The header that starts here, unless it has no end. */
export function cardsAt(file: Uint8Array, start: number): Cards | undefined {
  const cards: string[] = [];
  for (let at = start; at + CARD_LENGTH <= file.length; at += CARD_LENGTH) {
    if (cards.length > MOST_CARDS) throw overLimit("one of its headers", `${MOST_CARDS} cards`);
    const card = latin1Of(file.subarray(at, at + CARD_LENGTH));
    if (keyOf(card) === "END") return cards;
    cards.push(card);
  }
  return undefined;
}

export function headerLength(cards: Cards): number {
  const length = (cards.length + 1) * CARD_LENGTH;
  return length + paddingAfter(length);
}

export function splitUnits(file: Uint8Array, budget: Budget): Unit[] {
  const units: Unit[] = [];
  let at = 0;
  while (at === 0 || hasText(file, EXTENSION_KEY, at)) {
    const cards = cardsAt(file, at);
    if (!cards || cards.some(startsAnother)) throw damaged("a header has no end");
    budget.spend(ITEM_BYTES * cards.length, "headers");
    at += headerLength(cards);
    const length = dataBytes(cards);
    if (length > 0 && at + length > file.length) throw missingPixels("of its data");
    units.push({ cards, data: file.subarray(at, at + length) });
    at += length + paddingAfter(length);
  }
  if (!isPadding(file.subarray(at))) throw damaged(`its unit ${units.length + 1} has no header`);
  return units;
}

/** A header that has lost its end runs on into the next. */
function startsAnother(card: string, index: number): boolean {
  return index > 0 && (index * CARD_LENGTH) % BLOCK_BYTES === 0 && keyOf(card) === EXTENSION_KEY;
}

/** Transfers leave blanks, or a few stray bytes, after the last unit. */
function isPadding(rest: Uint8Array): boolean {
  return (
    rest.every((byte) => byte <= SPACE) || (rest.length < CARD_LENGTH && !hasText(rest, EXTENSION_KEY[0]))
  );
}

function dataBytes(cards: Cards): number {
  const bitpix = numberOf(cards, "BITPIX") ?? 0;
  const axes = axesOf(cards);
  const [extra, groups] = [numberOf(cards, "PCOUNT") ?? 0, numberOf(cards, "GCOUNT") ?? 1];
  const isCount = (value: number) => Number.isSafeInteger(value) && value >= 0;
  if (!BITPIX_VALUES.includes(bitpix) || ![...axes, extra, groups].every(isCount))
    throw damaged("a header does not give its data's size");
  const samples = axes.length === 0 ? 0 : product(textOf(cards, "GROUPS") === "T" ? axes.slice(1) : axes);
  return (Math.abs(bitpix) / 8) * groups * (extra + samples);
}

export function headerBytes(cards: Cards): Buffer {
  const text = cards.join("") + "END".padEnd(CARD_LENGTH);
  return Buffer.from(text + " ".repeat(paddingAfter(text.length)), "latin1");
}

export function unitBytes({ cards, data }: Unit): Uint8Array[] {
  // A table of text is padded with spaces.
  const padding = Buffer.alloc(paddingAfter(data.length), textOf(cards, "XTENSION") === "TABLE" ? " " : 0);
  return [headerBytes(cards), data, padding];
}
