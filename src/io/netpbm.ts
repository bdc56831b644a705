import type { RawImage, Samples } from "../engine/image.js";
import { LIMITS } from "../engine/limits.js";
import { bufferOf, widen } from "./bytes.js";
import { damaged, missingPixels, tooManyPages, unsupported } from "./faults.js";
import type { StoredPage } from "./picture.js";
import type { Reading } from "./reading.js";

interface Header {
  /** The digit after the P: 1 to 3 are text, 4 to 6 the same as bytes, and 7 is PAM. */
  kind: number;
  width: number;
  height: number;
  channels: number;
  white: number;
}

const [NEWLINE, RETURN, SPACE, HASH, ZERO] = [..."\n\r #0"].map((character) => character.charCodeAt(0));
const BITMAP_KINDS = [1, 4];
const COLOUR_KINDS = [3, 6];
const LAST_TEXT_KIND = 3;
const PAM = 7;
const HIGHEST_WHITE = 65535;
/** No header has a longer word, and what follows the last picture may be anything. */
const LONGEST_WORD = 256;

/** PBM, PGM, PPM and PAM. Pictures that follow each other in one file are its pages. */
export function readNetpbm(file: Uint8Array, { budget }: Reading): StoredPage[] {
  const scanner = new Scanner(bufferOf(file));
  const headers: Header[] = [];
  const pages: StoredPage[] = [];
  for (let kind = scanner.nextKind(); kind; kind = scanner.nextKind()) {
    if (pages.length === LIMITS.pages) throw tooManyPages();
    const header = checked(kind === PAM ? pamHeader(scanner) : plainHeader(scanner, kind));
    const { width, height, channels, white } = header;
    headers.push(header);
    budget.admit(headers);
    const data = readSamples(scanner, header);
    if (data.some((sample) => sample > white))
      throw damaged(`a sample is above its stated maximum of ${white}`);
    // In a bitmap 1 is ink.
    if (BITMAP_KINDS.includes(kind)) for (let at = 0; at < data.length; at++) data[at] ^= 1;
    widen(data, white);
    const isStretched = white !== 1 && white !== 2 ** (8 * data.BYTES_PER_ELEMENT) - 1;
    pages.push({
      image: { data, width, height, channels: channels as RawImage["channels"] },
      metadata: {
        storage: { kind: "unsigned", bits: white === 1 ? 1 : Math.max(8, 32 - Math.clz32(white)) },
      },
      notices: isStretched
        ? [`its levels of 0 to ${white} are stretched to ${8 * data.BYTES_PER_ELEMENT} bits`]
        : [],
    });
  }
  return pages;
}

/** Where the first picture ends. Of one in text that can be told only if `isWhole`, and `head` is the file. */
export function endOfFirstPicture(head: Uint8Array, isWhole = false): number | undefined {
  const scanner = new Scanner(bufferOf(head));
  const kind = scanner.nextKind() ?? 0;
  const { width, height, channels, white } = checked(
    kind === PAM ? pamHeader(scanner) : plainHeader(scanner, kind),
  );
  const isBitmap = BITMAP_KINDS.includes(kind);
  const rowBytes = isBitmap ? Math.ceil(width / 8) : width * channels * (white > 255 ? 2 : 1);
  if (kind > LAST_TEXT_KIND) return head.length - scanner.remaining + 1 + rowBytes * height;
  if (!isWhole) return undefined;
  while (!Number.isNaN(scanner.number()));
  return head.length - scanner.remaining;
}

function plainHeader(scanner: Scanner, kind: number): Header {
  const [width, height] = [scanner.number(), scanner.number()];
  const white = BITMAP_KINDS.includes(kind) ? 1 : scanner.number();
  return { kind, width, height, channels: COLOUR_KINDS.includes(kind) ? 3 : 1, white };
}

function pamHeader(scanner: Scanner): Header {
  const fields = new Map<string, string>();
  for (let name = scanner.word(); name !== "ENDHDR"; name = scanner.word()) {
    if (name === "") throw damaged("its header is incomplete");
    fields.set(name, scanner.restOfLine());
  }
  const [width, height, channels, white] = ["WIDTH", "HEIGHT", "DEPTH", "MAXVAL"].map((name) =>
    Number(fields.get(name)),
  );
  const model = fields.get("TUPLTYPE") ?? "";
  const isKnown =
    /^(BLACKANDWHITE|GRAYSCALE|RGB)(_ALPHA)?$/.test(model) || (model === "" && channels % 2 === 1);
  if (!isKnown || channels > 4)
    throw unsupported(`a PAM file of ${channels} channels that are not grey or RGB, with or without alpha,`);
  return { kind: PAM, width, height, channels, white };
}

function checked(header: Header): Header {
  const { width, height, channels, white } = header;
  if (
    [width, height, channels, white].every((value) => Number.isInteger(value) && value > 0) &&
    white <= HIGHEST_WHITE
  )
    return header;
  throw damaged("its header gives no valid size or maximum");
}

function readSamples(scanner: Scanner, { kind, width, height, channels, white }: Header): Samples {
  const length = width * height * channels;
  const Type = white > 255 ? Uint16Array : Uint8Array;
  if (kind <= LAST_TEXT_KIND) {
    if (scanner.remaining < length) throw missingPixels();
    // A bitmap's digits need no spaces between them.
    const mostDigits = BITMAP_KINDS.includes(kind) ? 1 : Infinity;
    return new Type(length).map(() => {
      const sample = scanner.number(mostDigits);
      if (!(sample <= white)) throw damaged("a sample is missing, or above the stated maximum");
      return sample;
    });
  }
  if (BITMAP_KINDS.includes(kind)) {
    const rowBytes = Math.ceil(width / 8);
    const bytes = scanner.raster(rowBytes * height);
    const bitAt = (x: number, y: number) => (bytes[y * rowBytes + (x >> 3)] >> (7 - (x & 7))) & 1;
    return new Uint8Array(length).map((_, at) => bitAt(at % width, Math.floor(at / width)));
  }
  const bytes = scanner.raster(length * Type.BYTES_PER_ELEMENT);
  const data = new Type(length);
  bufferOf(data).set(bytes);
  if (Type === Uint16Array) bufferOf(data).swap16();
  return data;
}

/** Reads the words of a file, past white space and comments. */
class Scanner {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get remaining(): number {
    return this.#bytes.length - this.#at;
  }

  /** The kind of the picture that starts here, if one does. */
  nextKind(): number | undefined {
    const [, digit] = /^P([1-7])$/.exec(this.word()) ?? [];
    return digit ? Number(digit) : undefined;
  }

  word(): string {
    this.#skipBlanks();
    return this.#takeWhile((byte) => byte > SPACE && byte !== HASH);
  }

  restOfLine(): string {
    return this.#takeWhile((byte) => byte !== NEWLINE && byte !== RETURN).trim();
  }

  /** NaN if no digit comes next. */
  number(mostDigits = Infinity): number {
    this.#skipBlanks();
    const start = this.#at;
    let value = 0;
    for (; this.#at - start < mostDigits; this.#at++) {
      const digit = this.#bytes[this.#at] - ZERO;
      if (!(digit >= 0 && digit <= 9)) break;
      value = 10 * value + digit;
    }
    return this.#at > start ? value : Number.NaN;
  }

  /** The samples start one white-space byte after the header, since they may themselves look like white space. */
  raster(length: number): Buffer {
    if (this.#bytes[this.#at] === HASH) this.restOfLine();
    // Windows programs write two, which shows in the file's length.
    const isCrLf = this.#bytes[this.#at] === RETURN && this.#bytes[this.#at + 1] === NEWLINE;
    this.#at += isCrLf && this.remaining > length + 1 ? 2 : 1;
    if (this.remaining < length) throw missingPixels();
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }

  #skipBlanks(): void {
    for (;;) {
      while (this.#bytes[this.#at] <= SPACE) this.#at++;
      if (this.#bytes[this.#at] !== HASH) return;
      this.restOfLine();
    }
  }

  #takeWhile(belongs: (byte: number) => boolean): string {
    const start = this.#at;
    while (this.remaining > 0 && belongs(this.#bytes[this.#at])) this.#at++;
    return this.#bytes.toString("latin1", start, Math.min(this.#at, start + LONGEST_WORD));
  }
}
