import { RestoreError } from "../../checks/errors.js";
import type { Region, Size } from "../../engine/image.js";
import { Budget } from "../budget.js";
import { LEAST_BLOB_BYTES } from "../metadata/blobs.js";
import type { LeftOut } from "../metadata/framing.js";
import { croppedCards, type Span, shiftedTable } from "./coordinates.js";
import { axesOf, type Cards, numberOf, restated, textOf } from "./header.js";
import { holdsPicture, storedShape } from "./image.js";
import { isTiled, untiled } from "./tiled.js";
import { isImage, product, runsUpward, type Unit } from "./units.js";

const DISTORTION_TABLES = ["WCSDVARR", "D2IMARR"];
/** Errors, weights and masks may be this much wider than a picture's samples, together. */
const COMPANION_BYTES = 8;

/**
 * A file's units, in their places, once `region` is cut out of its `pictures`. The region counts from the top left
 * as they are shown. A unit that would be out of register is undefined.
 */
export function croppedUnits(
  units: Unit[],
  pictures: Unit[],
  region: Region,
  leftOut: LeftOut,
): (Unit | undefined)[] {
  const sizeKey = ({ width, height }: Size) => `${width}×${height}`;
  const spansBySize = new Map(
    pictures.toReversed().map((one) => [sizeKey(storedShape(one)), spansOf(one, region)]),
  );
  const spans = spansOf(pictures[0], region);
  const budget = new Budget(units.reduce((sum, { data }) => sum + data.length, 0));
  budget.admit(
    pictures.map(storedShape).map(({ width, height, pages }) => ({ width, height: height * pages })),
    COMPANION_BYTES,
  );

  return units.map((unit, index) => {
    const { cards, data } = unit;
    const name = textOf(cards, "EXTNAME");
    if (isImage(unit) && DISTORTION_TABLES.includes(name ?? ""))
      return { cards: shiftedTable(cards, spans), data };
    // An empty primary header speaks for the images after it.
    if (index === 0 && data.length === 0) return { cards: croppedCards(cards, spans), data };
    if (!holdsPicture(unit)) return unit;
    // An image of a picture's size is its weights, errors or mask.
    const own = spansBySize.get(sizeKey(storedShape(unit)));
    if (!own && !showsWhole(unit, spans)) return unit;
    const plain = own && (isTiled(unit) ? unpackedIfPossible(unit, budget) : unit);
    if (plain) return croppedUnit(plain, own, textOf(cards, "INHERIT") === "T" ? units[0].cards : []);
    leftOut.add(`unit ${name || index + 1}, which cannot be cropped alike`);
    return undefined;
  });
}

function spansOf(picture: Unit, { left, top, width, height }: Region): Span[] {
  const [columns, rows] = axesOf(picture.cards);
  return [
    { whole: columns, skipped: left, length: width },
    { whole: rows, skipped: runsUpward(picture.cards) ? rows - top - height : top, length: height },
  ];
}

/** A thumbnail or a binned map has the picture's proportions, to the pixel. */
function showsWhole(unit: Unit, [{ whole: columns }, { whole: rows }]: Span[]): boolean {
  const { width, height } = storedShape(unit);
  return width * height >= LEAST_BLOB_BYTES && Math.abs(width * rows - height * columns) <= columns + rows;
}

function unpackedIfPossible(unit: Unit, budget: Budget): Unit | undefined {
  try {
    budget.spend(
      (product(axesOf(unit.cards, "Z")) * Math.abs(numberOf(unit.cards, "ZBITPIX") ?? 0)) / 8,
      "tiles",
    );
    return untiled(unit, false, budget);
  } catch (error) {
    if (error instanceof RestoreError) return undefined;
    throw error;
  }
}

/** The part of every plane. */
function croppedUnit({ cards, data }: Unit, spans: Span[], inherited: Cards): Unit {
  const [across, down] = spans;
  const size = Math.abs(numberOf(cards, "BITPIX") ?? 0) / 8;
  const rowBytes = across.length * size;
  const cut = new Uint8Array(product(axesOf(cards).slice(2)) * down.length * rowBytes);
  for (let row = 0; row < cut.length / rowBytes; row++) {
    const y = Math.floor(row / down.length) * down.whole + down.skipped + (row % down.length);
    const from = (y * across.whole + across.skipped) * size;
    cut.set(data.subarray(from, from + rowBytes), row * rowBytes);
  }
  const sized = restated(cards, { NAXIS1: across.length, NAXIS2: down.length });
  return { cards: croppedCards(sized, spans, inherited), data: cut };
}
