const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/;

/** Undoes what keyboards and word processors add: case, outer spaces, full-width forms, a typeset minus. */
export function tidy(text: string): string {
  return text
    .replace(/[\uff01-\uff5e]/g, (char) => char.normalize("NFKC"))
    .replace(/[\u2212\u2013]/g, "-")
    .trim()
    .toLowerCase();
}

/** NaN for anything but a decimal number. `Number` alone would take "", "0x10" and "Infinity". */
export function decimalOf(text: string): number {
  const tidied = tidy(text);
  return DECIMAL.test(tidied) ? Number(tidied) : Number.NaN;
}
