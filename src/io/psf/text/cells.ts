import type { Line } from "./lines.js";

/** What separates cells. A space stands for any run of white space. */
export type Separator = ";" | "|" | "\t" | "," | " ";

const PLAIN_NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const ANY_NUMBER = /^[-+]?([.,]?\d[\d.,'’\s]*([ed][-+]?\d+)?|nan|inf(inity)?)$/i;
const QUOTED = /"[^"]*"/g;
/** One mark before exactly three digits: a fraction to some, and thousands to others. */
const THOUSANDS_OR_FRACTION = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[-+]?[1-9]\d{0,2}([.,'’\s]\d{3})+$/;

export function looksNumeric(cell: string): boolean {
  return ANY_NUMBER.test(cell);
}

/** The separator of the rows that hold only numbers. */
export function separatorOf(lines: Line[]): Separator {
  const texts = lines.map(({ text }) => text).filter((text, at, all) => text !== all[at - 1]);
  const numeric = texts.filter((text) => !/[^\d\s.,;|"'’edED+-]/.test(text) && /\d/.test(text));
  const rows = (numeric.length > 0 ? numeric : texts).map((text) => text.replace(QUOTED, "0").trim());
  const has = (pattern: RegExp) => rows.some((row) => pattern.test(row));
  if (has(/;./)) return ";";
  if (has(/\|/)) return "|";
  // Where white space alone parts two numbers, it is the separator, and any commas are inside numbers.
  if (has(/[\d.]\s+[-+.\d]/)) return has(/[^\S\t]|\t\t/) ? " " : "\t";
  return has(/,/) ? "," : " ";
}

export function splitCells(text: string, separator: Separator): string[] {
  const row = text.replace(/;\s*$/, "");
  if (separator === " ") return (row.match(/"[^"]*"|\S+/g) ?? []).map(unquoted);
  // A comma between quotes is part of its number.
  const pattern = separator === "," && row.includes('"') ? /,(?=(?:[^"]*"[^"]*")*[^"]*$)/ : separator;
  const cells = row.split(pattern).map(unquoted);
  while (cells.at(-1) === "") cells.pop();
  return cells;
}

function unquoted(cell: string): string {
  const text = cell.trim();
  return text[0] === '"' || text[0] === "'" ? text.replace(/^["']|["']$/g, "").trim() : text;
}

/** Reads the numbers of one file, and works out from all of them which mark is its decimal point. */
export class NumberReader {
  readonly #separator: Separator;
  /** Marks that some number proves to be the decimal point. */
  readonly #decimal = new Set<string>();
  #doubtful: { cell: string; line: number } | undefined;
  #hasWholeNumbers = false;

  constructor(separator: Separator) {
    this.#separator = separator;
  }

  /** Call this for every cell before reading any. */
  study(cell: string, line: number): void {
    if (THOUSANDS_OR_FRACTION.test(cell)) {
      if (!this.#doubtful || cell.includes(",")) this.#doubtful = { cell, line };
      return;
    }
    const last = Math.max(cell.lastIndexOf("."), cell.lastIndexOf(","));
    if (last >= 0 && !(GROUPED.test(cell) && cell.indexOf(cell[last]) < last)) this.#decimal.add(cell[last]);
    else if (Number(cell) !== 0) this.#hasWholeNumbers = true;
  }

  /** The function from a cell to its value, which is NaN for what is no number. Throws if the file is ambiguous. */
  conclude(): (cell: string) => number {
    if (this.#decimal.size > 1) throw new Error("it mixes decimal points and decimal commas");
    const point = [...this.#decimal][0] ?? this.#assumedPoint();
    return (cell) => {
      if (point === "." && PLAIN_NUMBER.test(cell)) return Number(cell);
      const [whole, ...fraction] = cell.split(point);
      const plain = [GROUPED.test(whole) ? whole.replace(/[^-\d]/g, "") : whole, ...fraction]
        .join(".")
        .replace(/d/i, "e");
      return PLAIN_NUMBER.test(plain) ? Number(plain) : Number.NaN;
    };
  }

  #assumedPoint(): string {
    if (!this.#doubtful) return ".";
    const { cell, line } = this.#doubtful;
    const mark = cell.includes(",") ? "," : ".";
    // If every value has the mark, the two readings differ in scale alone, and a PSF's scale does not count.
    if (!this.#hasWholeNumbers) return mark;
    // A spreadsheet that marks thousands with points saves with semicolons or tabs.
    if (mark === "." && this.#separator !== ";" && this.#separator !== "\t") return mark;
    throw new Error(
      `line ${line}: "${cell}" may be a fraction or thousands; save it with decimal points and no thousands marks`,
    );
  }
}
