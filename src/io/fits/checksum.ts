// The FITS Standard 4.0, §4.4.2.7 and appendix J.
import { damaged } from "../faults.js";
import { type Cards, numberOf, restated, textOf, withValues } from "./header.js";
import { cardsAt, headerBytes, headerLength, paddingAfter, type Unit } from "./units.js";

const ZERO = "0".charCodeAt(0);
const PUNCTUATION = /[:-@[-`]/;
/** What a whole unit sums to under its CHECKSUM. */
const NEGATIVE_ZERO = 2 ** 32 - 1;

/**
 * Refuses a file whose data may not be what was written, since the output would get valid sums. A header that was
 * edited over sound data, as plate solvers leave it, gets a notice.
 */
export function verifyChecksums(file: Uint8Array, units: Unit[]): string[] {
  const notices: string[] = [];
  let end = 0;
  for (const [index, { cards, data }] of units.entries()) {
    const [start, dataStart] = [end, end + headerLength(cards)];
    end = dataStart + data.length + paddingAfter(data.length);
    // A blank value says that the sum is unknown.
    const [ofUnit, ofData] = [textOf(cards, "CHECKSUM"), textOf(cards, "DATASUM")];
    if (!ofUnit && !ofData) continue;
    const dataSum = onesComplementSum(file.subarray(dataStart, end), 0);
    const isWhole = !ofUnit || onesComplementSum(file.subarray(start, dataStart), dataSum) === NEGATIVE_ZERO;
    if (ofData ? Number(ofData) !== dataSum : !isWhole)
      throw damaged(
        `its unit ${index + 1} fails its checksum; if it was edited, remove CHECKSUM and DATASUM`,
      );
    if (!isWhole) notices.push("a header fails its checksum, as after an edit, but the data pass theirs");
  }
  return notices;
}

/** Makes a unit's checksums true again, if it has any. */
export function withChecksums({ cards, data }: Unit): Unit {
  if (textOf(cards, "CHECKSUM") === undefined && textOf(cards, "DATASUM") === undefined)
    return { cards, data };
  const dataSum = onesComplementSum(data, 0);
  // With the data's sum in it, the header can be edited again without the data.
  return { cards: withHeaderSum(withValues(cards, { DATASUM: String(dataSum) }), dataSum), data };
}

/** The header that `bytes` start with, its checksum made true after an edit. Nothing if it has no end. */
export function headerWithChecksum(bytes: Uint8Array): Buffer | undefined {
  const cards = cardsAt(bytes, 0);
  return cards && headerBytes(withHeaderSum(cards, numberOf(cards, "DATASUM") ?? 0));
}

function withHeaderSum(cards: Cards, dataSum: number): Cards {
  const zeroed = restated(cards, { CHECKSUM: "0".repeat(16) });
  return restated(zeroed, { CHECKSUM: asText(~onesComplementSum(headerBytes(zeroed), dataSum)) });
}

function onesComplementSum(bytes: Uint8Array, start: number): number {
  let sum = start;
  for (let at = 0; at < bytes.length; at += 4) {
    // Bytes past the end count as the zeros that will pad them.
    sum += ((bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3]) >>> 0;
    if (sum >= 2 ** 32) sum -= 2 ** 32 - 1;
  }
  return sum;
}

/** Sixteen letters and digits, which add `value` to the sum when they replace zeros. */
function asText(value: number): string {
  const codes: number[] = [];
  for (let place = 0; place < 4; place++) {
    const byte = (value >>> (24 - 8 * place)) & 255;
    for (const pair of [0, 2]) {
      let [up, down] = [ZERO + (byte >> 2) + (pair === 0 ? byte & 3 : 0), ZERO + (byte >> 2)];
      while (PUNCTUATION.test(String.fromCharCode(up, down))) [up, down] = [up + 1, down - 1];
      // The value starts one byte before a word does.
      codes[(4 * pair + place + 1) % 16] = up;
      codes[(4 * pair + place + 5) % 16] = down;
    }
  }
  return String.fromCharCode(...codes);
}
