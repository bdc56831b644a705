import type { Region } from "../../engine/image.js";
import { axesOf, keyOf, numberOf, restated } from "./header.js";
import { runsUpward, type Unit } from "./units.js";

/** Places in pixels along axis 1 or 2: the world coordinates' reference, and IRAF's offset of the detector's. */
const PIXEL_PLACE = /^(?:CRPIX([12])[A-Z]?|LTV([12]))$/;
/** The corner of a survey plate's scan, which moves the other way. */
const SCAN_CORNER = /^CNPIX([12])$/;

/** `region` of every plane of an image, counted from the top left as it is shown. Its coordinates still hold. */
export function croppedUnit({ cards, data }: Unit, region: Region): Unit {
  const [width, height] = axesOf(cards);
  const size = Math.abs(numberOf(cards, "BITPIX") ?? 0) / 8;
  const skipped = [region.left, runsUpward(cards) ? height - region.top - region.height : region.top];
  const rowBytes = region.width * size;
  const cut = new Uint8Array((data.length / (width * height)) * region.width * region.height);
  for (let row = 0; row < cut.length / rowBytes; row++) {
    const y = Math.floor(row / region.height) * height + skipped[1] + (row % region.height);
    const from = (y * width + skipped[0]) * size;
    cut.set(data.subarray(from, from + rowBytes), row * rowBytes);
  }
  const values: Record<string, number> = { NAXIS1: region.width, NAXIS2: region.height };
  for (const key of cards.map(keyOf)) {
    const [, ...axes] = PIXEL_PLACE.exec(key) ?? SCAN_CORNER.exec(key) ?? [];
    const [axis, place] = [axes.find(Boolean), axes.length > 0 ? numberOf(cards, key) : undefined];
    if (place !== undefined)
      values[key] = Number(
        (place + (SCAN_CORNER.test(key) ? 1 : -1) * skipped[Number(axis) - 1]).toPrecision(15),
      );
  }
  return { cards: restated(cards, values), data: cut };
}
