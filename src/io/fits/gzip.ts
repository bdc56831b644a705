import { constants, gunzipSync } from "node:zlib";
import { LIMITS } from "../../engine/limits.js";
import type { Budget } from "../budget.js";
import { hasText } from "../bytes.js";
import { damaged, overLimit, unsupported } from "../faults.js";
import { numberOf } from "./header.js";
import { shapeOf } from "./image.js";
import { cardsAt, headerLength } from "./units.js";

/** Enough for two long headers, and too little to expand to much. */
const HEAD_BYTES = 1 << 14;

/** The content of a .fits.gz. Its first headers say how much that may be. */
export function unpacked(gzip: Uint8Array, budget: Budget): Uint8Array {
  const head = gunzip(gzip.subarray(0, HEAD_BYTES), budget, constants.Z_SYNC_FLUSH);
  if (!hasText(head, "SIMPLE")) throw unsupported("a gzip file that holds no FITS", "unpack it first");
  const primary = cardsAt(head, 0) ?? [];
  const cards = numberOf(primary, "NAXIS") ? primary : (cardsAt(head, headerLength(primary)) ?? []);
  const { width, height, channels, pages } = shapeOf(cards);
  const sampleBytes = Math.min(8, Math.abs(numberOf(cards, "BITPIX") ?? 0) / 8);
  if (width * height * pages > 0) budget.admit([{ width, height: height * pages }], channels * sampleBytes);
  const file = gunzip(gzip, budget, constants.Z_FINISH);
  budget.spend(file.length, "content");
  return file;
}

function gunzip(gzip: Uint8Array, budget: Budget, finishFlush: number): Uint8Array {
  try {
    return gunzipSync(gzip, { finishFlush, maxOutputLength: Math.min(budget.left, LIMITS.fileBytes) });
  } catch (error) {
    if (!(error instanceof RangeError)) throw damaged("it cannot be decompressed", error);
    throw budget.left < LIMITS.fileBytes
      ? budget.exceededBy("content")
      : overLimit("its unpacked size", "2 GiB");
  }
}
