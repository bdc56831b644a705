// One line of ASCII, which every format can hold as it is: the mark, JSON, and a digest of the whole file.
// The digest is SHA-256 of the file as it would be with zeros in the digest's place.

import { createHash } from "node:crypto";
import { bufferOf, hasText, latin1Of } from "./bytes.js";
import { headerWithChecksum } from "./fits/checksum.js";
import { CARD_LENGTH, type Cards } from "./fits/header.js";
import type { Amendment } from "./parts.js";
import { encodeChunk } from "./png/chunks.js";
import { isPdfFile, SIGNATURE_BYTES } from "./signature.js";
import { inMemory, piecesBetween, placesOf, type StoredBytes } from "./stored.js";

/** What a file says of its own making. It holds no time or path, so that outputs stay repeatable. */
export interface FileRecord {
  version: string;
  content: "restored" | "unchanged" | "blurred" | "psf" | "trace" | "difference" | "baseline" | "preview";
  psf?: string;
  options?: Record<string, unknown>;
}

export interface FoundRecord {
  record: FileRecord;
  /** Not one byte has changed since it was written. */
  isUnedited: boolean;
}

const RECORD_MARK = "restore-record ";
const DIGEST_MARK = "sha256=";
const NO_DIGEST = "0".repeat(64);
const RECORD = new RegExp(`^${RECORD_MARK}(\\{[^=]*\\}) +${DIGEST_MARK}([0-9a-f]{64})`);
/** What fits a JPEG's segment, with room for a FITS header's keywords. */
const MOST_BYTES = 65_000;
const MOST_JSON_BYTES = 50_000;
/** Other programs copy an old record from one field to another, so a file may hold a few. */
const MOST_RECORDS = 4;
export const PDF_RECORD_KEY = "Restore";
const PNG_KEYWORD = "History\0";
/** A chunk's length, type and keyword. */
const PNG_LEAD_BYTES = 8 + PNG_KEYWORD.length;
const FITS_MARK = "SIMPLE";
const HISTORY = "HISTORY ";
const HISTORY_LENGTH = CARD_LENGTH - HISTORY.length;

/** With zeros for its digest, until `sealed` has seen the whole file. */
export function recordText(record: FileRecord): string {
  // What means something in XML or PDF, and the sign that ends the JSON, are escaped with all that is not ASCII.
  const json = JSON.stringify(record).replace(
    /[^ -~]|[<>&=()]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  if (json.length > MOST_JSON_BYTES) return recordText({ version: record.version, content: record.content });
  return `${RECORD_MARK}${json} ${DIGEST_MARK}${NO_DIGEST}`;
}

export function recordChunk(text: string): Buffer {
  return encodeChunk("tEXt", Buffer.from(PNG_KEYWORD + text));
}

/** `cards` with the record in place of any earlier one. The digest has a card of its own, so that it is not split. */
export function withRecordCards(cards: Cards, text: string | undefined): Cards {
  const first = cards.findIndex((card) => card.startsWith(HISTORY + RECORD_MARK));
  const last = cards.findIndex((card, at) => at > first && card.startsWith(HISTORY + DIGEST_MARK));
  const others = first < 0 || last < 0 ? cards : cards.toSpliced(first, last - first + 1);
  const lines = text?.split(new RegExp(`(?=${DIGEST_MARK})`)) ?? [];
  const pieces = lines.flatMap((line) => line.match(new RegExp(`.{1,${HISTORY_LENGTH}}`, "g")) ?? []);
  return others === cards && !text
    ? cards
    : [...others, ...pieces.map((piece) => (HISTORY + piece).padEnd(CARD_LENGTH))];
}

export function holdsRecord(bytes: Uint8Array): boolean {
  return bufferOf(bytes).includes(RECORD_MARK);
}

/** Passes a file's parts on, and then fills in the digest of the record that one of them holds whole. */
export async function* sealed(
  parts: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array | Amendment> {
  const hash = createHash("sha256");
  let holder: { part: Buffer; offset: number; digestAt: number } | undefined;
  let offset = 0;
  for await (const part of parts) {
    const found = holder ? -1 : bufferOf(part).indexOf(DIGEST_MARK + NO_DIGEST);
    if (found >= 0) holder = { part: bufferOf(part), offset, digestAt: found + DIGEST_MARK.length };
    hash.update(part);
    offset += part.length;
    yield part;
  }
  if (!holder) return;
  const { at, bytes } = stamp(holder.part, holder.digestAt, hash.digest("hex"));
  yield { at: holder.offset + at, bytes };
}

/** What puts `digest` in its place, and keeps a PNG's or a FITS file's own checksum true. */
function stamp(file: Buffer, digestAt: number, digest: string): Amendment {
  const stamped = (start: number, end: number) => {
    const copy = Buffer.from(file.subarray(start, end));
    copy.write(digest, digestAt - start, "latin1");
    return copy;
  };
  const end = digestAt + digest.length;
  const start = file.lastIndexOf(RECORD_MARK, digestAt);
  if (hasText(file, FITS_MARK)) {
    const header = headerWithChecksum(stamped(0, end + MOST_BYTES));
    if (header && header.length > end) return { at: 0, bytes: header };
  }
  const chunkAt = start - PNG_LEAD_BYTES;
  if (chunkAt >= 0 && hasText(file, `tEXt${PNG_KEYWORD}`, chunkAt + 4))
    return { at: chunkAt, bytes: recordChunk(stamped(start, end).toString("latin1")) };
  return { at: digestAt, bytes: Buffer.from(digest) };
}

interface PlacedRecord {
  record: FileRecord;
  digest: string;
  start: number;
  digestAt: number;
}

function recordsIn(file: StoredBytes): PlacedRecord[] {
  // A record in one of a PDF's pictures is not the document's.
  const lead = isPdfFile(file.read(0, SIGNATURE_BYTES)) ? `/${PDF_RECORD_KEY} (` : "";
  const found: PlacedRecord[] = [];
  let count = 0;
  for (const place of placesOf(lead + RECORD_MARK, file)) {
    const start = place + lead.length;
    const stored = latin1Of(file.read(start, start + MOST_BYTES));
    const isCards = hasText(file.read(Math.max(0, start - HISTORY.length), start), HISTORY);
    const text = isCards
      ? stored.replace(new RegExp(`(.{${HISTORY_LENGTH}})${HISTORY}`, "gy"), "$1")
      : stored;
    const [, json, digest] = RECORD.exec(text) ?? [];
    const record = json && parseRecord(json);
    const digestAt = start + stored.indexOf(DIGEST_MARK) + DIGEST_MARK.length;
    if (record) found.push({ record, digest, start, digestAt });
    if (++count === MOST_RECORDS) break;
  }
  return found;
}

function parseRecord(json: string): FileRecord | undefined {
  try {
    const record = JSON.parse(json);
    return typeof record.version === "string" && typeof record.content === "string" ? record : undefined;
  } catch {
    return undefined;
  }
}

export function recordOf(file: Uint8Array): FileRecord | undefined {
  return recordsIn(inMemory(file))[0]?.record;
}

export function checkRecord(file: StoredBytes): FoundRecord | undefined {
  const found = recordsIn(file);
  const own = found.find((placed) => hasDigest(file, placed));
  return found[0] && { record: (own ?? found[0]).record, isUnedited: own !== undefined };
}

function hasDigest(file: StoredBytes, { digest, start, digestAt }: PlacedRecord): boolean {
  // All that a stamp may change: a FITS file's header, or the record with its PNG chunk.
  const from = hasText(file.read(0, FITS_MARK.length), FITS_MARK) ? 0 : Math.max(0, start - PNG_LEAD_BYTES);
  const part = file.read(from, digestAt + digest.length + MOST_BYTES);
  const same = stamp(part, digestAt - from, digest);
  if (!part.subarray(same.at, same.at + same.bytes.length).equals(same.bytes)) return false;
  const { at, bytes: blank } = stamp(part, digestAt - from, NO_DIGEST);
  const hash = createHash("sha256");
  for (const piece of piecesBetween(file, 0, from + at)) hash.update(piece);
  hash.update(blank);
  for (const piece of piecesBetween(file, from + at + blank.length)) hash.update(piece);
  return hash.digest("hex") === digest;
}
