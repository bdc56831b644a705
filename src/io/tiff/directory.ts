import { ITEM_BYTES } from "../budget.js";
import { bufferOf, dataViewOf, detached, hasText } from "../bytes.js";
import { TAG } from "./tags.js";

/** A tag and its values, still in the file's byte order. */
export interface Entry {
  tag: number;
  type: number;
  bytes: Uint8Array;
  /** The directory that this entry points to, in place of `bytes`. */
  children?: Entry[];
}

export const TYPE = {
  byte: 1,
  text: 2,
  short: 3,
  long: 4,
  rational: 5,
  undefined: 7,
  signedRational: 10,
  double: 12,
} as const;
/** Bytes a value, by type. BigTIFF's types start at 16. */
const TYPE_SIZES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const FIRST_BIG_TYPE = 16;
const POINTER_TAGS: number[] = [TAG.exif, TAG.gps, TAG.interoperability];
/** A page points to EXIF, and that to its interoperability directory. */
const DEEPEST_NESTING = 2;
export const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;

/** One directory (IFD) of a TIFF file or an EXIF block. Its entries are views of `file`. Throws RangeError if cut off. */
export class Directory {
  readonly file: Uint8Array;
  readonly littleEndian: boolean;
  readonly offset: number;
  entries = new Map<number, Entry>();
  /** Micro-Manager writes two descriptions, one for OME's readers and one for ImageJ. */
  readonly descriptions: Uint8Array[] = [];
  /** The tags whose values lie outside the file. */
  readonly lostTags: number[] = [];
  /** The field that holds the next directory's offset. */
  link: Uint8Array;
  readonly #view: DataView;
  /** Where each entry starts, in the order of the table. */
  #places: [tag: number, at: number][] = [];

  /** With no offset, the file's first directory. */
  constructor(file: Uint8Array, offset?: number) {
    this.file = file;
    this.littleEndian = hasText(file, "II");
    this.#view = dataViewOf(file);
    const word = this.#unsigned(2, 2) === 43 ? 8 : 4;
    this.offset = offset ?? this.#unsigned(word, word);
    const countBytes = word === 8 ? 8 : 2;
    let at = this.offset + countBytes;
    for (let left = this.#unsigned(this.offset, countBytes); left > 0; left--, at += 4 + 2 * word) {
      const tag = this.#unsigned(at, 2);
      const type = this.#unsigned(at + 2, 2);
      const length = this.#unsigned(at + 4, word) * (TYPE_SIZES[type] ?? 0);
      const start = length > word ? this.#unsigned(at + 4 + word, word) : at + 4 + word;
      const bytes = file.subarray(start, start + length);
      this.#places.push([tag, at]);
      if (start + length > file.length) this.lostTags.push(tag);
      else if (length > 0) this.entries.set(tag, { tag, type, bytes });
      if (tag === TAG.description && bytes.length > 0) this.descriptions.push(bytes);
    }
    this.link = file.subarray(at, at + word);
  }

  next(): Directory | undefined {
    const offset = this.link.length < 4 ? 0 : this.#unsigned(this.#offsetOf(this.link), this.link.length);
    return offset === 0 ? undefined : new Directory(this.file, offset);
  }

  /** The directory that `tag` points to, if it is there and sound. */
  child(tag: number): Directory | undefined {
    const offset = this.number(tag);
    return offset ? unlessCutOff(() => new Directory(this.file, offset)) : undefined;
  }

  /** The unsigned whole numbers or fractions of a tag; none if it is absent. */
  numbers(tag: number, most = Infinity): number[] {
    const entry = this.entries.get(tag);
    if (!entry) return [];
    const size = TYPE_SIZES[entry.type];
    return Array.from({ length: Math.min(most, entry.bytes.length / size) }, (_, index) => {
      const at = this.#offsetOf(entry.bytes) + index * size;
      return entry.type === TYPE.rational
        ? this.#unsigned(at, 4) / this.#unsigned(at + 4, 4)
        : this.#unsigned(at, size);
    });
  }

  number(tag: number): number | undefined {
    return this.numbers(tag, 1)[0];
  }

  /** How many values a tag has. */
  count(tag: number): number {
    const entry = this.entries.get(tag);
    return entry ? entry.bytes.length / TYPE_SIZES[entry.type] : 0;
  }

  text(tag: number): string {
    return Buffer.from(this.entries.get(tag)?.bytes ?? []).toString("latin1");
  }

  /** Changes a tag's whole numbers in the file itself. If they do not fit its type, the tag is removed. */
  overwrite(tag: number, ...values: number[]): void {
    const entry = this.entries.get(tag);
    if (!entry) return;
    const size = TYPE_SIZES[entry.type];
    if (size > 4 || values.length > this.count(tag) || values.some((value) => value >= 256 ** size)) {
      this.remove(tag);
      return;
    }
    const write = this.littleEndian ? "writeUIntLE" : "writeUIntBE";
    for (const [index, value] of values.entries()) bufferOf(entry.bytes)[write](value, index * size, size);
  }

  /** Takes a tag out of a classic TIFF structure in place: the later entries move up, and no value's offset changes. */
  remove(tag: number): void {
    const index = this.#places.findIndex(([one]) => one === tag);
    if (index < 0) return;
    const at = this.#places[index][1];
    const end = this.#offsetOf(this.link) + this.link.length;
    this.file.copyWithin(at, at + ENTRY_BYTES, end).fill(0, end - ENTRY_BYTES, end);
    this.#view.setUint16(this.offset, this.#places.length - 1, this.littleEndian);
    const shorter = new Directory(this.file, this.offset);
    [this.entries, this.link, this.#places] = [shorter.entries, shorter.link, shorter.#places];
  }

  /** Copies of the chosen entries, with the directories that they point to, fit to be written elsewhere. */
  extract(chosen: (tag: number) => boolean, depth = 0): Entry[] {
    return [...this.entries.values()].flatMap(({ tag, type, bytes }): Entry[] => {
      if (!chosen(tag)) return [];
      if (!POINTER_TAGS.includes(tag))
        return type < FIRST_BIG_TYPE ? [{ tag, type, bytes: detached(bytes) }] : [];
      const children = depth < DEEPEST_NESTING ? this.child(tag)?.extract(() => true, depth + 1) : undefined;
      return children?.length ? [{ tag, type: TYPE.long, bytes: new Uint8Array(4), children }] : [];
    });
  }

  /** What reading and copying all of it costs, as a budget counts. Entries may share their values. */
  weight(depth = 0): number {
    let weight = ITEM_BYTES * this.#places.length;
    for (const { length } of [...this.descriptions, ...[...this.entries.values()].map(({ bytes }) => bytes)])
      weight += length;
    for (const tag of depth < DEEPEST_NESTING ? POINTER_TAGS : [])
      weight += this.child(tag)?.weight(depth + 1) ?? 0;
    return weight;
  }

  #offsetOf(part: Uint8Array): number {
    return part.byteOffset - this.file.byteOffset;
  }

  #unsigned(at: number, size: number): number {
    if (size === 1) return this.#view.getUint8(at);
    if (size === 2) return this.#view.getUint16(at, this.littleEndian);
    if (size === 4) return this.#view.getUint32(at, this.littleEndian);
    return Number(this.#view.getBigUint64(at, this.littleEndian));
  }
}

/** For metadata, whose damage is no reason to refuse a picture. */
export function unlessCutOff<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** An entry of shorts, longs, or fractions given as numerator and denominator. */
export function numberEntry(tag: number, type: number, values: number[], littleEndian: boolean): Entry {
  const size = type === TYPE.short ? 2 : 4;
  const view = new DataView(new ArrayBuffer(values.length * size));
  values.forEach((value, index) => {
    if (size === 2) view.setUint16(index * size, value, littleEndian);
    else view.setUint32(index * size, value, littleEndian);
  });
  return { tag, type, bytes: new Uint8Array(view.buffer) };
}

export function textEntry(tag: number, latin1: string): Entry {
  return { tag, type: TYPE.text, bytes: Buffer.from(`${latin1}\0`, "latin1") };
}

/** The header of a file whose first directory follows at once. */
export function encodeHeader(littleEndian: boolean): Uint8Array {
  return Buffer.from(littleEndian ? "49492a0008000000" : "4d4d002a00000008", "hex");
}

/** A directory that will stand at `offset`, followed by its values. */
export function encodeDirectory(entries: Entry[], offset: number, littleEndian: boolean, next = 0): Buffer {
  const sorted = entries.toSorted((a, b) => a.tag - b.tag);
  const table = new Uint8Array(2 + sorted.length * ENTRY_BYTES + 4);
  const view = dataViewOf(table);
  const parts: Uint8Array[] = [table];
  let end = offset + table.length;
  view.setUint16(0, sorted.length, littleEndian);
  sorted.forEach(({ tag, type, bytes, children }, index) => {
    const at = 2 + index * ENTRY_BYTES;
    view.setUint16(at, tag, littleEndian);
    view.setUint16(at + 2, type, littleEndian);
    view.setUint32(at + 4, bytes.length / TYPE_SIZES[type], littleEndian);
    const value = children ? encodeDirectory(children, end, littleEndian) : bytes;
    if (value.length <= 4) {
      table.set(value, at + 8);
      return;
    }
    view.setUint32(at + 8, end, littleEndian);
    const padding = value.length % 2;
    parts.push(value, new Uint8Array(padding));
    end += value.length + padding;
  });
  view.setUint32(table.length - 4, next, littleEndian);
  return Buffer.concat(parts);
}
