import { legacyHookDecode } from "@exodus/bytes/encoding-lite.js";

/** A row of the file, with the number of the line that it starts on. */
export interface Line {
  number: number;
  text: string;
}

/** A spreadsheet's "#DIV/0!" and a percentage's "12%" are faults to report, not comments. */
const COMMENT = /((?<!#)#(?!DIV\/0!|N\/A|NAME\?|[A-Z]+!|#+[,;\t])|\/\/|(^|\s)[%!]).*/;
/** Nothing, empty cells, or a rule of dashes. */
const EMPTY = /^[\s,;|"'=_:+-]*$/;
/** DOS's end-of-file mark, stray byte-order marks, zero-width spaces and direction marks. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the end-of-file mark is one
const INVISIBLE = /[\x1a\ufeff\u200b-\u200f]/g;
const MINUS_SIGNS = /[\u2212\u2013]/g;
/** The first bracket of a NumPy, JSON or MATLAB literal, which may follow a name. */
const LITERAL_START = /^\s*([\w.]+\s*=\s*)?([\w.]+\()?\[[\s[]*([-+.\d][^a-z]|$)/i;

/** UTF-8, or what a byte-order mark says. A legacy code page spoils only the letters of a title. */
export function decodeText(bytes: Uint8Array): string {
  const text = legacyHookDecode(bytes, "utf-8");
  if (text.includes("\0"))
    throw new Error("it is neither a picture nor text; save it as UTF-8 text, PNG or TIFF");
  return text;
}

/** The rows that hold anything, without comments or brackets. */
export function contentLines(text: string): Line[] {
  const lines = text
    .replace(INVISIBLE, "")
    .replace(MINUS_SIGNS, "-")
    .split(/\r\n|[\r\n]/)
    .map((line, index) => ({ number: index + 1, text: line.replace(COMMENT, "") }));
  const start = lines.findIndex((line) => LITERAL_START.test(line.text));
  return (start < 0 ? lines : literalRows(lines.slice(start))).filter((line) => !EMPTY.test(line.text));
}

/** In a nested literal a bracket ends a row, which may be wrapped over lines. In MATLAB's a semicolon or a line does. */
function literalRows(lines: Line[]): Line[] {
  const whole = lines.map(({ text }) => text).join("\n");
  const closing = whole.lastIndexOf("]");
  const inside = whole.slice(whole.indexOf("[") + 1, closing < 0 ? undefined : closing);
  let next = lines[0].number;
  return inside.split(inside.includes("[") ? /(?=\[)/ : /(?<=[;\n])/).map((piece) => {
    const number = next;
    next += piece.split("\n").length - 1;
    return { number, text: piece.replace(/[[\],;\s]+/g, " ") };
  });
}
