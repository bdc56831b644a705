import { unsupported } from "../faults.js";

/** Rounding wider samples to 32-bit floats may move them by this share of the picture's range, at most. */
const TOLERATED_ROUNDING = 1 / 1024;

/** Measures what storing numbers as 32-bit floats does to them. */
export class RoundingMeter {
  #worst = 0;
  #lowest = Infinity;
  #highest = -Infinity;

  add(values: ArrayLike<number>): void {
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (!Number.isFinite(value)) continue;
      this.#worst = Math.max(this.#worst, Math.abs(Math.fround(value) - value));
      this.#lowest = Math.min(this.#lowest, value);
      this.#highest = Math.max(this.#highest, value);
    }
  }

  /** Refuses `file`, such as "a TIFF", if detail would be lost. */
  check(file: string): void {
    const range = this.#highest - this.#lowest || Math.abs(this.#highest);
    if (this.#worst > 0 && this.#worst > TOLERATED_ROUNDING * range)
      throw unsupported(
        `${file} whose values do not fit 32-bit floats`,
        "subtract their offset or scale them",
      );
  }

  notices(bits: number): string[] {
    return this.#worst > 0
      ? [`its ${bits}-bit values are worked on as 32-bit floats, to about 7 digits`]
      : [];
  }
}
