import { RestoreError } from "../../checks/errors.js";
import {
  FIXED_COMMENT,
  FREE_COMMENT,
  fixedLayout,
  freeLayout,
  type Layout,
  MpsError,
  quote,
} from "./fields.js";
import { type NamedLinearProgram, ProgramBuilder, SECTIONS, type Section } from "./sections.js";

const MISALIGNED = "the fields are not in their fixed columns";

/** Reads a linear program in fixed or free MPS. A fault throws an error that names its line. */
export function parseMps(text: string): NamedLinearProgram {
  if (typeof text !== "string") {
    throw new RestoreError("INVALID_OPTION", "parseMps takes the text of an MPS file, as a string");
  }
  const lines = text.replace(/^\uFEFF/, "").split(/\r\n?|\n/);
  if (lines[0].includes("\0"))
    throw new MpsError(1, "found zero bytes: the file is compressed, or is UTF-16 read as UTF-8");
  // Nothing in a file says which layout it has. Fixed goes first: split at spaces, its names could be misread.
  const readings: [Layout, comment?: RegExp][] = [[fixedLayout], [freeLayout]];
  // Other writers let a name start with `$`, so it starts a comment only if the file makes no sense otherwise.
  if (text.includes("$")) readings.push([fixedLayout, FIXED_COMMENT], [freeLayout, FREE_COMMENT]);
  const faults: MpsError[] = [];
  for (const [layout, comment] of readings) {
    const read = attempt(comment ? lines.map((line) => line.replace(comment, "")) : lines, layout);
    if (!(read instanceof MpsError)) return read;
    faults.push(read);
  }
  // Where none fits, the one that read furthest is the file's.
  const isMisaligned = (fault: MpsError) => Number(fault.message.endsWith(MISALIGNED));
  throw faults.sort((a, b) => b.line - a.line || isMisaligned(a) - isMisaligned(b))[0];
}

function attempt(lines: string[], layout: Layout): NamedLinearProgram | MpsError {
  try {
    return readLines(lines, layout);
  } catch (error) {
    if (error instanceof MpsError) return error;
    throw error;
  }
}

/** Headers that may carry their value on the same line. */
const HEADER_WITH_VALUE = /^(NAME|OBJSENSE|OBJNAME)\s+(\S.*)$/i;

function readLines(lines: string[], layout: Layout): NamedLinearProgram {
  const builder: ProgramBuilder = new ProgramBuilder();
  let section: Section | undefined;
  for (const [index, untrimmed] of lines.entries()) {
    const line = untrimmed.trimEnd();
    if (line === "" || line.startsWith("*")) continue;
    builder.line = index + 1;
    const [, keyword, value] = HEADER_WITH_VALUE.exec(line) ?? /^(\S+)$/.exec(line) ?? [];
    const header = keyword?.toUpperCase();
    if (header === "ENDATA") return builder.finish();
    if (header && !(section === "OBJSENSE" && /^(MIN|MAX)/.test(header))) {
      section = SECTIONS.find((known) => known === header);
      if (!section) builder.fail(`${quote(keyword)} is not a section of a linear program`);
      if (value) builder.read(section, [value]);
    } else {
      if (!section) builder.fail(`expected a section such as NAME or ROWS, but found ${quote(line)}`);
      const fields = section === "OBJSENSE" || section === "OBJNAME" ? [line.trim()] : layout(line);
      builder.read(section, fields ?? builder.fail(MISALIGNED));
    }
  }
  return builder.fail("the file ends without ENDATA");
}
