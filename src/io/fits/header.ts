// The FITS Standard 4.0 (IAU, 2018), §4. A header is kept as its cards, so that all but the edited ones stay as they are.

/** Each is 80 characters. END is not among them. */
export type Cards = readonly string[];

export const CARD_LENGTH = 80;
const KEY_LENGTH = 8;
/** A number or a truth value ends in this column of its field. */
const VALUE_WIDTH = 20;
const VALUE = /^\s*(?:'((?:[^']|'')*)'|([^/]*))(.*)$/s;
/** The first card of each key, so that a long header is searched once. */
const indices = new WeakMap<Cards, Map<string, string>>();

export function keyOf(card: string): string {
  return card.slice(0, KEY_LENGTH).trimEnd();
}

export function withKey(card: string, key: string): string {
  return key.padEnd(KEY_LENGTH) + card.slice(KEY_LENGTH);
}

function fieldsOf(card: string | undefined): { text?: string; comment: string } {
  const [, quoted, bare, rest = ""] =
    (card?.[KEY_LENGTH] === "=" && VALUE.exec(card.slice(KEY_LENGTH + 1))) || [];
  return { text: quoted?.replaceAll("''", "'").trimEnd() ?? bare?.trim(), comment: rest.trim() };
}

export function textOf(cards: Cards, key: string): string | undefined {
  let index = indices.get(cards);
  if (!index) {
    index = new Map(cards.map((card) => [keyOf(card), card] as const).reverse());
    indices.set(cards, index);
  }
  return fieldsOf(index.get(key)).text;
}

/** Undefined if the card is absent or holds no number. Fortran writes an exponent with D. */
export function numberOf(cards: Cards, key: string): number | undefined {
  const value = Number(textOf(cards, key)?.replace(/d/i, "e") || Number.NaN);
  return Number.isFinite(value) ? value : undefined;
}

export function cardOf(key: string, value: number | boolean | string, comment = ""): string {
  const field =
    typeof value === "string"
      ? `'${value.padEnd(KEY_LENGTH)}'`.padEnd(VALUE_WIDTH)
      : (typeof value === "number" ? String(value).toUpperCase() : value ? "T" : "F").padStart(VALUE_WIDTH);
  return `${key.padEnd(KEY_LENGTH)}= ${field} ${comment}`.slice(0, CARD_LENGTH).padEnd(CARD_LENGTH);
}

/** Changes the values of those of the keys that are there, and keeps their places and comments. */
export function restated(cards: Cards, values: Record<string, number | string>): Cards {
  return cards.map((card) => {
    const key = keyOf(card);
    return Object.hasOwn(values, key) ? cardOf(key, values[key], fieldsOf(card).comment) : card;
  });
}

/** Changes those of the keys that are there, and adds the others. */
export function withValues(cards: Cards, values: Record<string, number | string>): Cards {
  const keys = new Set(cards.map(keyOf));
  const added = Object.entries(values).filter(([key]) => !keys.has(key));
  return [...restated(cards, values), ...added.map(([key, value]) => cardOf(key, value))];
}

export function without(cards: Cards, keys: RegExp): Cards {
  return cards.filter((card) => !keys.test(keyOf(card)));
}

/** As many cards as the text needs. A header holds printable ASCII only. */
export function historyCards(text: string): Cards {
  const lines = text.replace(/[^ -~]/g, "?").match(/.{1,72}(?= |$)|.{72}/g) ?? [];
  return lines.map((line) => `HISTORY ${line.trim()}`.padEnd(CARD_LENGTH));
}

/** The cards that an image's header must start with. */
export function leadingCards(isPrimary: boolean, bitpix: number, axes: number[]): Cards {
  return [
    isPrimary ? cardOf("SIMPLE", true) : cardOf("XTENSION", "IMAGE"),
    cardOf("BITPIX", bitpix),
    cardOf("NAXIS", axes.length),
    ...axes.map((length, axis) => cardOf(`NAXIS${axis + 1}`, length)),
    ...(isPrimary ? [cardOf("EXTEND", true)] : [cardOf("PCOUNT", 0), cardOf("GCOUNT", 1)]),
  ];
}

/** NAXIS1, NAXIS2 and so on, or those of a compressed image with the prefix Z. */
export function axesOf(cards: Cards, prefix = ""): number[] {
  const length = Math.min(999, numberOf(cards, `${prefix}NAXIS`) ?? 0);
  return Array.from({ length }, (_, axis) => numberOf(cards, `${prefix}NAXIS${axis + 1}`) ?? Number.NaN);
}
