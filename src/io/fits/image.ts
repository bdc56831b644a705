// How an image unit's numbers map to pages.
import { axesOf, type Cards, numberOf, textOf } from "./header.js";
import { isTiled } from "./tiled.js";
import { isImage, product, type Unit } from "./units.js";

/** value = zero + scale · stored number */
export interface Coding {
  bitpix: number;
  zero: number;
  scale: number;
  /** The stored whole number that marks a missing sample. */
  blank?: number;
  /** Doubles cannot add its offset of 2^63 exactly, so that is taken as part of the stored number. */
  isUnsigned64?: boolean;
}

export interface ImageShape {
  width: number;
  height: number;
  channels: 1 | 3;
  pages: number;
}

export const UNSIGNED_16: Coding = { bitpix: 16, zero: 32768, scale: 1 };

export function codingOf(cards: Cards): Coding {
  const bitpix = numberOf(cards, "BITPIX") ?? 0;
  const [zero, scale] = [numberOf(cards, "BZERO") ?? 0, numberOf(cards, "BSCALE") || 1];
  if (bitpix !== 64 || zero !== 2 ** 63 || scale !== 1)
    return { bitpix, zero, scale, blank: bitpix > 0 ? numberOf(cards, "BLANK") : undefined };
  const [digits] = /^[-+]?\d+$/.exec(textOf(cards, "BLANK") ?? "") ?? [];
  const blank = digits ? Number(BigInt(digits) + BigInt(zero)) : undefined;
  return { bitpix, zero: 0, scale, blank, isUnsigned64: true };
}

/** The array that a page of this coding is read into. */
export function samplesFor({ bitpix, zero, scale, blank }: Coding) {
  if (scale !== 1 || blank !== undefined) return Float32Array;
  if (bitpix === 8 && zero === 0) return Uint8Array;
  return bitpix === 16 && zero === UNSIGNED_16.zero ? Uint16Array : Float32Array;
}

/** Three planes are red, green and blue, unless the header gives their axis another meaning. */
export function shapeOf(cards: Cards, prefix = ""): ImageShape {
  const [width = 0, height = 0, ...others] = axesOf(cards, prefix);
  const isColour = others[0] === 3 && /^(rgb.*)?$/i.test(textOf(cards, "CTYPE3") ?? "");
  return { width, height, channels: isColour ? 3 : 1, pages: product(others) / (isColour ? 3 : 1) };
}

/** Of a plain image or a compressed one. */
export function storedShape(unit: Unit): ImageShape {
  return shapeOf(unit.cards, isTiled(unit) ? "Z" : "");
}

export function holdsPicture(unit: Unit): boolean {
  const { width, height, pages } = storedShape(unit);
  return (isImage(unit) || isTiled(unit)) && width * height * pages > 0;
}

/** Counted from 1: the axis along which pages are planes. */
export function depthAxis(cards: Cards): number {
  return shapeOf(cards).channels === 3 ? 4 : 3;
}
