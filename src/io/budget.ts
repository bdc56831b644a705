import { inflateSync } from "node:zlib";
import type { Size } from "../engine/image.js";
import { LIMITS } from "../engine/limits.js";
import { overLimit } from "./faults.js";

// docs/files.md states these.
const BASE_BYTES = 128 << 20;
/** Text compresses about tenfold. */
const BYTES_PER_STORED_BYTE = 16;
/** Tiles overhang a picture, and a FITS image comes with its errors and its mask. */
const BYTES_PER_SAMPLE_BYTE = 4;
/** What an entry, a card or a node of XML counts for. */
export const ITEM_BYTES = 256;

/** All that one file may expand to, so that a small one cannot take the machine. */
export class Budget {
  readonly #maxPixels: number;
  readonly #forFile: number;
  #forSamples = 0;
  #spent = 0;

  constructor(fileBytes: number, maxPixels = Infinity) {
    this.#maxPixels = Math.min(maxPixels, LIMITS.pixels);
    this.#forFile = BASE_BYTES + BYTES_PER_STORED_BYTE * fileBytes;
  }

  get left(): number {
    return this.#allowance - this.#spent;
  }

  get #allowance(): number {
    return this.#forFile + this.#forSamples;
  }

  /** Refuses a file of these pages, all of them, before it is decoded. */
  admit(pages: Size[], bytesPerPixel = 1): void {
    const pixels = pages.reduce((sum, { width, height }) => sum + width * height, 0);
    if (pixels > this.#maxPixels) {
      const size = pages.length > 1 ? `${pages.length} pages` : `${pages[0].width}×${pages[0].height}`;
      const megapixels = pixels < 1e7 ? Math.ceil(pixels / 1e4) / 100 : Math.ceil(pixels / 1e6);
      throw overLimit(`its size (${size}, ${megapixels} megapixels)`, `${this.#maxPixels / 1e6} megapixels`);
    }
    this.#forSamples = Math.max(this.#forSamples, BYTES_PER_SAMPLE_BYTE * bytesPerPixel * pixels);
  }

  /** Called before the work that it pays for. `what` fits "its ...". */
  spend(bytes: number, what: string): void {
    this.#spent += Math.max(0, bytes);
    if (!(this.left >= 0)) throw this.exceededBy(what);
  }

  exceededBy(what: string): Error {
    const limit = `${Math.round(this.#allowance / 2 ** 20)} MiB for a file of this size`;
    return overLimit(`the unpacked size of its ${what}`, limit);
  }

  /** A zlib stream's content. Nothing if it is damaged. */
  inflate(bytes: Uint8Array, what: string): Uint8Array | undefined {
    let content: Uint8Array;
    try {
      content = inflateSync(bytes, { maxOutputLength: Math.min(LIMITS.fileBytes, this.left + 1) });
    } catch (error) {
      if (error instanceof RangeError) throw this.exceededBy(what);
      // Deflate expands a thousandfold at most, and it may have done so before it failed.
      this.spend(Math.min(this.left / 2, 1032 * bytes.length) + ITEM_BYTES, what);
      return undefined;
    }
    this.spend(content.length, what);
    return content;
  }
}
