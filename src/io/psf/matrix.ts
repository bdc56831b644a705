import Papa from "papaparse";
import type { PsfMatrix } from "../../engine/psf/psf.js";
import { contentLines, type Line } from "./lines.js";

type Split = (line: Line) => string[];

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
/** With either decimal mark, and the words that programs write for a missing value. */
const LIKE_A_NUMBER = /^[-+]?([.,]?\d[\d.,'’\s]*([ed][-+]?\d+)?|nan|inf(inity)?|null|none)$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}([.,'’\s]\d{3})+$/;
/** A first row that counts up this far is more likely the columns' numbers than light. */
const SUSPICIOUS_COUNT = 5;
const SHOWN_CHARACTERS = 24;

/** Reads a matrix as programs, spreadsheets and people write it. What could be read in two ways is an error. */
export function parseMatrix(text: string): PsfMatrix {
  const lines = contentLines(text);
  const separator = separatorOf(lines);
  const { rows, cellsOf } = rectangleOf(lines, (line) => splitCells(line.text, separator));
  if (separator === ",") checkCommas(rows, cellsOf);
  const [byPoint, byComma] = [".", ","].map((mark) => readRows(rows, cellsOf, mark));
  if ("fault" in byPoint) {
    if (!("fault" in byComma)) return byComma;
    throw new Error((byComma.cellsRead > byPoint.cellsRead ? byComma : byPoint).fault);
  }
  if ("fault" in byComma) return byPoint;
  // Readings that differ in scale alone are the same PSF.
  const doubtful = byPoint.data.findIndex((value, at) => value !== byComma.data[at]);
  if (doubtful < 0 || byPoint.data.every((value, at) => value === 0 || value !== byComma.data[at]))
    return byPoint;
  const row = rows[Math.floor(doubtful / byPoint.width)];
  const cell = cellsOf(row)[doubtful % byPoint.width];
  // A spreadsheet that marks thousands with points saves with semicolons or tabs.
  if (!cell.includes(",") && separator !== ";" && separator !== "\t") return byPoint;
  throw new Error(
    `line ${row.number}: "${cell}" may be a fraction or thousands; save it with decimal points and no thousands marks`,
  );
}

/** That of the rows that hold only numbers. A space stands for any run of white space. */
function separatorOf(lines: Line[]): string {
  const numeric = lines.filter(({ text }) => !/[^\d\s.,;|"'’edED+-]/.test(text) && /\d/.test(text));
  const rows = (numeric.length > 0 ? numeric : lines).map(({ text }) => text.replace(/"[^"]*"/g, "0").trim());
  const has = (pattern: RegExp) => rows.some((row) => pattern.test(row));
  if (has(/;./)) return ";";
  if (has(/\|/)) return "|";
  // Where white space alone parts two numbers, it is the separator, and any commas are inside numbers.
  if (has(/[\d.]\s+[-+.\d]/)) return has(/[^\S\t]|\t\t/) ? " " : "\t";
  return has(/,/) ? "," : " ";
}

function splitCells(text: string, delimiter: string): string[] {
  const row = (delimiter === " " ? text.trim().replace(/\s+/g, " ") : text).trimEnd().replace(/;$/, "");
  const cells = (Papa.parse<string[]>(row, { delimiter, newline: "\n" }).data[0] ?? []).map((cell) =>
    cell.trim().replace(/^(["'])(.*)\1$/, "$2"),
  );
  return cells.slice(0, cells.findLastIndex(Boolean) + 1);
}

/** The matrix itself: no title, footer, size line, column names, row numbers or empty left margin. */
function rectangleOf(lines: Line[], split: Split): { rows: Line[]; cellsOf: Split } {
  const isWords = ([first]: string[]) => /^\p{L}{3}/u.test(first) && !LIKE_A_NUMBER.test(first);
  const filled = (line: Line | undefined) => (line ? split(line).filter(Boolean) : []);
  const numbersIn = (cells: string[]) => cells.filter((cell) => LIKE_A_NUMBER.test(cell)).length;
  const isRow = (cells: string[]) => 2 * numbersIn(cells) > cells.length && !isWords(cells);
  let [first, last] = [
    lines.findIndex((line) => isRow(filled(line))),
    lines.findLastIndex((line) => isRow(filled(line))),
  ];
  if (first < 0) throw new Error(lines.length > 0 ? "it holds no rows of numbers" : "the file is empty");
  // A neighbour that is nearly a row is one with a slip in it. It is reported, where a title is passed over.
  const width = filled(lines[first]).length;
  const isSpoilt = (cells: string[]) =>
    (width > 1 && cells.length >= width && numbersIn(cells) === cells.length - 1) ||
    (cells.length === width && cells.some((cell) => /^[-+.]?\d/.test(cell)) && !isWords(cells));
  if (isSpoilt(filled(lines[first - 1]))) first--;
  if (isSpoilt(filled(lines[last + 1]))) last++;

  const rows = lines.slice(first, last + 1);
  let margin = Infinity;
  for (const row of rows)
    if (margin > 0) margin = Math.min(margin, Math.max(0, split(row).findIndex(Boolean)));
  const from = (column: number) => (line: Line) => split(line).slice(margin + column);
  const [head, next] = rows.slice(0, 2).map(from(0));
  const [body, names] = [rows.slice(1), first > 0 ? from(0)(lines[first - 1]) : undefined];
  const areNumbered = (some: Line[]) => countsUp(some.map((row) => from(0)(row)[0]));
  // Each of these is no row of any matrix: it is too short, or it starts with an empty cell.
  const sizes =
    next && next.length !== 2 ? [`${next.length},${body.length}`, `${body.length},${next.length}`] : [];
  if (sizes.includes(head.join())) return { rows: body, cellsOf: from(0) };
  if (next?.length > 1 && head[0] === "" && countsUp(head.slice(1)) && areNumbered(body))
    return { rows: body, cellsOf: from(1) };
  const namesSkipFirst =
    names?.[0] === ""
      ? names.length === head.length
      : names?.length === head.length - 1 && rows.length >= SUSPICIOUS_COUNT;
  if (namesSkipFirst && areNumbered(rows)) return { rows, cellsOf: from(1) };
  // pandas heads its columns 0, 1, 2...
  if (
    next &&
    head.length > 2 &&
    countsUp(head) &&
    (head.length >= SUSPICIOUS_COUNT || next.every((cell) => /[.,e]/i.test(cell)))
  )
    throw new Error(
      `line ${rows[0].number} counts ${head.slice(0, 3).join(", ")}... like a header; remove it, or write its values with decimal points`,
    );
  return { rows, cellsOf: from(0) };
}

function countsUp(cells: string[]): boolean {
  return ["0", "1"].includes(cells[0]) && cells.every((cell, at) => cell === String(Number(cells[0]) + at));
}

/** Without quotes or another separator, "0,25" is one number to some and two to others. */
function checkCommas(rows: Line[], cellsOf: Split): void {
  const isZeroThenDigits = (cells: string[]) =>
    cells.length % 2 === 0 &&
    cells.every((cell, at) => (at % 2 ? /^\d+(e-\d+)?$/i.test(cell) : cell === "0"));
  const split =
    rows.find(({ text }) => /(^|,)0\d+(,|$)/.test(text.replace(/"[^"]*"/g, "0").trim())) ??
    (rows.every((row) => isZeroThenDigits(cellsOf(row))) && rows.find(({ text }) => /[1-9]/.test(text)));
  if (split)
    throw new Error(
      `line ${split.number}: its commas may be decimal commas or separators; use decimal points, or semicolons between values`,
    );
}

/** The matrix if `mark` is the decimal mark, or else how far that reading gets. */
function readRows(
  rows: Line[],
  cellsOf: Split,
  mark: string,
): { width: number; height: number; data: Float64Array } | { fault: string; cellsRead: number } {
  const width = cellsOf(rows[0]).length;
  const values: Float64Array[] = [];
  for (const [y, row] of rows.entries()) {
    // Padding is one row thousands of times over.
    if (row.text === rows[y - 1]?.text) {
      values.push(values[y - 1]);
      continue;
    }
    const cells = cellsOf(row);
    values.push(Float64Array.from(cells, (cell) => numberOf(cell, mark)));
    const x = values[y].findIndex((value) => !Number.isFinite(value));
    if (x >= 0)
      return {
        fault: `line ${row.number}, column ${x + 1}: ${faultOf(cells[x], mark)}`,
        cellsRead: y * width + x,
      };
    if (cells.length !== width)
      return {
        fault: `line ${row.number} has ${cells.length} values, but line ${rows[0].number} has ${width}`,
        cellsRead: (y + 1) * width,
      };
  }
  const data = new Float64Array(width * rows.length);
  for (const [y, row] of values.entries()) data.set(row, y * width);
  return { width, height: rows.length, data };
}

function numberOf(cell: string, mark: string): number {
  if (mark === "." && NUMBER.test(cell)) return Number(cell);
  const [whole, ...fraction] = cell.split(mark);
  const digits = GROUPED.test(whole) ? whole.replace(/[^-\d]/g, "") : whole;
  const plain = [digits, ...fraction].join(".").replace(/d/i, "e");
  return NUMBER.test(plain) && !digits.includes(".") ? Number(plain) : Number.NaN;
}

function faultOf(cell: string, mark: string): string {
  if (cell === "") return "the cell is empty";
  if (Number.isFinite(numberOf(cell, mark === "." ? "," : ".")))
    return "it mixes decimal points and decimal commas";
  return `${JSON.stringify(cell.slice(0, SHOWN_CHARACTERS))} is not a finite number`;
}
