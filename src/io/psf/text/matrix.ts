import type { PsfMatrix } from "../../../engine/psf/psf.js";
import { looksNumeric, NumberReader, type Separator, separatorOf, splitCells } from "./cells.js";
import { contentLines } from "./lines.js";

/** Cells are split afresh when they are needed: a picture-sized matrix would not fit in memory as strings. */
interface Row {
  line: number;
  text: string;
  cells: () => string[];
}

/** A first row that counts up this far is more likely the columns' numbers than light. */
const SUSPICIOUS_COUNT = 5;
const SHOWN_CHARACTERS = 24;
/** The start of a title, as against the words that programs write for a missing value. */
const WORD = /^(?!(nan|inf|infinity|null|none)$)\p{L}{3}/iu;

/** Reads a matrix as programs, spreadsheets and people write it. What could be read in two ways is an error. */
export function parseMatrix(text: string): PsfMatrix {
  const lines = contentLines(text);
  const separator = separatorOf(lines);
  const rows = tableOf(
    lines.map(({ number, text }) => ({ line: number, text, cells: () => splitCells(text, separator) })),
  );
  const width = rows[0].cells().length;
  // Padding is one row thousands of times over, so a repeat is copied and not read again.
  const isNew = (row: Row, y: number) => row.text !== rows[y - 1]?.text;
  const distinct = rows.filter(isNew);
  const reader = new NumberReader(separator);
  for (const { line, cells } of distinct) for (const cell of cells()) reader.study(cell, line);
  const read = reader.conclude();
  const values = distinct.map((row) => {
    const cells = row.cells();
    const numbers = new Float64Array(cells.map(read));
    const bad = numbers.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) {
      const cause =
        cells[bad] === ""
          ? "the cell is empty"
          : `${JSON.stringify(cells[bad].slice(0, SHOWN_CHARACTERS))} is not a finite number`;
      throw new Error(`line ${row.line}, column ${bad + 1}: ${cause}`);
    }
    if (cells.length !== width)
      throw new Error(`line ${row.line} has ${cells.length} values, but line ${rows[0].line} has ${width}`);
    return numbers;
  });
  checkCommas(distinct, separator);
  const data = new Float64Array(width * rows.length);
  let latest = -1;
  for (const [y, row] of rows.entries()) data.set(values[isNew(row, y) ? ++latest : latest], y * width);
  return { width, height: rows.length, data };
}

/** The rows of the matrix itself: no title, footer, size line, column names, row numbers or empty left margin. */
function tableOf(all: Row[]): Row[] {
  const block = numericBlock(all);
  let { rows } = block;
  const names = block.above?.cells();
  while (rows.every((row) => row.cells()[0] === "")) {
    rows = withoutFirstColumn(rows);
    names?.shift();
  }
  const head = rows[0].cells();
  const body = rows.slice(1);
  if (body.length > 0 && isSizeLine(head, body)) return body;
  if (body.length > 0 && head[0] === "" && countsUp(head.slice(1)) && isNumbered(body))
    return withoutFirstColumn(body);
  const namesLeaveFirstOut =
    names && (names.length === head.length ? names[0] === "" : names.length === head.length - 1);
  if (namesLeaveFirstOut && isNumbered(rows) && (names[0] === "" || rows.length >= SUSPICIOUS_COUNT))
    return withoutFirstColumn(rows);
  return body.length > 0 && isColumnNumbers(rows[0], body) ? body : rows;
}

/** From the first row of numbers to the last, and the line above them. */
function numericBlock(all: Row[]): { rows: Row[]; above?: Row } {
  const isTitle = (cells: string[]) => WORD.test(cells[0] ?? "");
  const isNumbers = (row: Row) => {
    const cells = row.cells().filter(Boolean);
    return 2 * cells.filter(looksNumeric).length > cells.length && !isTitle(cells);
  };
  let first = all.findIndex(isNumbers);
  if (first < 0) throw new Error(all.length > 0 ? "it holds no rows of numbers" : "the file is empty");
  let last = all.findLastIndex(isNumbers);
  const width = all[first].cells().length;
  // A neighbour that is nearly a row is one with a slip in it. It is reported, where a title is passed over.
  const isSpoiltRow = (row?: Row) => {
    const cells = row?.cells() ?? [];
    if (width > 1 && cells.length >= width && cells.filter(looksNumeric).length === cells.length - 1)
      return true;
    return cells.length === width && cells.some((cell) => /^[-+.]?\d/.test(cell)) && !isTitle(cells);
  };
  if (isSpoiltRow(all[first - 1])) first--;
  if (isSpoiltRow(all[last + 1])) last++;
  return { rows: all.slice(first, last + 1), above: all[first - 1] };
}

function withoutFirstColumn(rows: Row[]): Row[] {
  return rows.map((row) => ({ ...row, cells: () => row.cells().slice(1) }));
}

function countsUp(cells: string[]): boolean {
  return (
    ["0", "1"].includes(cells[0]) && cells.every((cell, index) => cell === String(Number(cells[0]) + index))
  );
}

function isNumbered(rows: Row[]): boolean {
  return countsUp(rows.map((row) => row.cells()[0]));
}

function isSizeLine(head: string[], body: Row[]): boolean {
  const width = body[0].cells().length;
  return width !== 2 && [`${width},${body.length}`, `${body.length},${width}`].includes(head.join());
}

/** pandas heads its columns 0, 1, 2... */
function isColumnNumbers(head: Row, body: Row[]): boolean {
  const cells = head.cells();
  if (cells.length < 3 || !countsUp(cells)) return false;
  if (body.every((row) => row.cells().every((cell) => /[.,e]/i.test(cell)))) return true;
  if (cells.length < SUSPICIOUS_COUNT) return false;
  throw new Error(
    `line ${head.line} counts ${cells.slice(0, 3).join(", ")}... like a header; remove it, or write its values with decimal points`,
  );
}

/** Without quotes or another separator, "0,25" is one number to some and two to others. */
function checkCommas(rows: Row[], separator: Separator): void {
  if (separator !== ",") return;
  const isZeroThenDigits = (cells: string[]) =>
    cells.length % 2 === 0 &&
    cells.every((cell, index) => (index % 2 ? /^\d+(e-\d+)?$/i.test(cell) : cell === "0"));
  const split =
    rows.find((row) => row.cells().some((cell) => /^0\d+$/.test(cell))) ??
    (rows.every((row) => isZeroThenDigits(row.cells())) &&
      rows.find((row) => row.cells().some((cell) => cell !== "0")));
  if (split)
    throw new Error(
      `line ${split.line}: its commas may be decimal commas or separators; use decimal points, or semicolons between values`,
    );
}
