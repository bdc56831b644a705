import type { StoredBytes } from "../stored.js";

const WINDOW_BYTES = 1 << 14;

/** Takes the place of pdf-lib's ByteStream, which needs the whole file in memory. */
export class Cursor {
  readonly #file: StoredBytes;
  #offset = 0;
  #window: Uint8Array = new Uint8Array();
  #windowStart = 0;
  /** Where the latest stream's bytes lie. */
  sliced = { start: 0, end: 0 };

  constructor(file: StoredBytes) {
    this.#file = file;
  }

  peekAt(offset: number): number {
    const isOutside = offset < this.#windowStart || offset >= this.#windowStart + this.#window.length;
    if (isOutside && offset >= 0 && offset < this.#file.length)
      [this.#window, this.#windowStart] = [this.#file.read(offset, offset + WINDOW_BYTES), offset];
    return this.#window[offset - this.#windowStart];
  }

  peek(): number {
    return this.peekAt(this.#offset);
  }

  peekAhead(steps: number): number {
    return this.peekAt(this.#offset + steps);
  }

  next(): number {
    return this.peekAt(this.#offset++);
  }

  assertNext(expected: number): number {
    if (this.peek() !== expected) throw new Error(`byte ${this.#offset} is out of place`);
    return this.next();
  }

  moveTo(offset: number): void {
    this.#offset = offset;
  }

  offset(): number {
    return this.#offset;
  }

  done(): boolean {
    return this.#offset >= this.#file.length;
  }

  /** The parser slices out streams alone. Their bytes are left in the file. */
  slice(start: number, end: number): Uint8Array {
    this.sliced = { start, end };
    return new Uint8Array();
  }

  position(): { line: number; column: number; offset: number } {
    return { line: 0, column: 0, offset: this.#offset };
  }
}
