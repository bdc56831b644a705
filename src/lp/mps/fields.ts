import { RestoreError } from "../../checks/errors.js";

/** A fault in an MPS file. */
export class MpsError extends RestoreError {
  /** Counted from 1. */
  readonly line: number;

  constructor(line: number, cause: string) {
    super("UNREADABLE_INPUT", `MPS line ${line}: ${cause}`);
    this.line = line;
  }
}

/** Cuts a data line into its non-empty fields, or gives undefined if the line does not have this layout. */
export type Layout = (line: string) => string[] | undefined;

export const freeLayout: Layout = (line) => line.trim().split(/\s+/);

/** The six fields start in columns 2, 5, 15, 25, 40 and 50. From column 73 on, cards carry a serial number. */
const FIXED_FIELDS = /^ (..) (.{8}) {2}(.{8}) {2}(.{12}) {3}(.{8}) {2}(.{12}) {11}/;
const CARD_WIDTH = 72;

/** Names may hold spaces here. */
export const fixedLayout: Layout = (line) =>
  FIXED_FIELDS.exec(line.padEnd(CARD_WIDTH))
    ?.slice(1)
    .map((field) => field.trim())
    .filter((field) => field !== "");

/** GLPK's comments run from a `$` to the end of the line. In fixed MPS it starts the third or the fifth field. */
export const FIXED_COMMENT = /(?<=^ .{13}|^ .{38})\$.*/;
export const FREE_COMMENT = /(?<=^|\s)\$.*/;

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
const INFINITE = /^[+-]?inf(inity)?$/i;

/** Reads decimals, with Fortran's D exponent too, and infinities. Anything else is NaN. */
export function readNumber(field: string): number {
  if (DECIMAL.test(field)) return Number(field.replace(/d/i, "e"));
  if (INFINITE.test(field)) return field.startsWith("-") ? -Infinity : Infinity;
  return Number.NaN;
}

const LONGEST_QUOTE = 40;

/** The file's own text, made safe and short for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}
