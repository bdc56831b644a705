import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { RestoreError } from "../../src/checks/errors.js";
import { parseMps } from "../../src/lp/index.js";
import { files, writeMps } from "./mps-files.js";
import { atLeast, atMost, equal, programOf } from "./programs.js";

const SAMPLE = `NAME          SAMPLE
ROWS
 N  COST
 L  LIM1
 G  LIM2
 E  MYEQN
COLUMNS
    X         COST               1.0   LIM1               1.0
    X         LIM2               1.0
    Y         COST               2.5   LIM1               1.0
    Y         MYEQN             -1.0
RHS
    RHS       LIM1               4.0   LIM2               1.0
    RHS       MYEQN             -7.0   COST              10.0
BOUNDS
 UP BND       X                  4.0
ENDATA
`;

/** With plain arrays, and with no −0. */
function plain(value) {
  if (typeof value !== "object") return value === 0 ? 0 : value;
  if ("length" in value) return Array.from(value, plain);
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, plain(member)]));
}

const read = (text) => plain(parseMps(text));
const withBounds = (lines) => SAMPLE.replace(/BOUNDS.*ENDATA/s, `${lines}\nENDATA`);

test("a fixed file, whose objective's right side is minus the constant", () => {
  expect(read(SAMPLE)).toEqual(
    programOf({
      name: "SAMPLE",
      sense: "minimize",
      costs: [1, 2.5],
      constant: -10,
      rows: [atMost([1, 1], 4), atLeast([1, 0], 1), equal([0, -1], -7)],
      bounds: [
        [0, 4],
        [0, Infinity],
      ],
      rowNames: ["LIM1", "LIM2", "MYEQN"],
      columnNames: ["X", "Y"],
    }),
  );
});

test.each([
  ["a byte-order mark", `\uFEFF${SAMPLE}`],
  ["no indents", SAMPLE.replace(/^ +/gm, "")],
  ["lower-case keywords", SAMPLE.replace(/^(\w+| [A-Z]+)/gm, (word) => word.toLowerCase())],
  ["serial numbers", SAMPLE.replace(/^ .*/gm, (line) => `${line.padEnd(72)}CARD0001`)],
  ["Fortran's exponents", SAMPLE.replace("    2.5", "+.25D01")],
  ["a second objective", SAMPLE.replace(" L ", " N  OTHER\n L ").replace("RHS\n", " Y OTHER 9\nRHS\n")],
  ["OBJNAME", SAMPLE.replace("ROWS", "OBJNAME\n COST\nROWS\n N  OTHER")],
  ["a second set of right sides", SAMPLE.replace("BOUNDS", " RHS2 LIM1 99\nBOUNDS")],
  [
    "comments in fixed columns",
    SAMPLE.replace("-1.0\n", `-1.0   $ ${"long ".repeat(9)}\n`).replace("COST\n", "COST      $ cost\n"),
  ],
  ["comments in free fields", SAMPLE.replace(/ +/g, " ").replace(/^ .*/gm, "$& $$ a remark\n $$ and a line")],
  ["text after ENDATA", `${SAMPLE}anything`],
])("the same with %s", (_, text) => {
  expect(read(text)).toEqual(read(SAMPLE));
});

test.each([
  ["fixed", "    Z         LIM1                 0   $ empty column"],
  ["free", " Z LIM1 0 $ empty column"],
])("an empty column, as GLPK writes it in %s MPS", (_, line) => {
  const program = read(SAMPLE.replace("RHS\n", `${line}\nRHS\n`));
  expect([program.columnNames, program.costs]).toEqual([
    ["X", "Y", "Z"],
    [1, 2.5, 0],
  ]);
});

test("a name may still start with $", () => {
  expect(read(SAMPLE.replaceAll("LIM1", "$IM1"))).toEqual({
    ...read(SAMPLE),
    rowNames: ["$IM1", "LIM2", "MYEQN"],
  });
});

test.each(["OBJSENSE MAX", "OBJSENSE\n    MAX", "OBJSENSE\nMAXIMIZE"])("%j", (header) => {
  expect(read(SAMPLE.replace("ROWS", `${header}\nROWS`))).toEqual({ ...read(SAMPLE), sense: "maximize" });
});

test.each([
  ["LIM1", 3, [1, 4]],
  ["LIM1", -3, [1, 4]],
  ["LIM2", -3, [1, 4]],
  ["MYEQN", 3, [-7, -4]],
  ["MYEQN", -3, [-10, -7]],
])("a range on %s of %d", (row, range, expected) => {
  const { rowNames, rowLower, rowUpper } = read(withBounds(`RANGES\n RNG ${row} ${range}`));
  expect([rowLower, rowUpper].map((sides) => sides[rowNames.indexOf(row)])).toEqual(expected);
});

test.each([
  [["LO B X -2"], [-2, Infinity]],
  [["FX B X 3"], [3, 3]],
  [["FR B X"], [-Infinity, Infinity]],
  [["FR B X 0"], [-Infinity, Infinity]],
  [["MI B X"], [-Infinity, Infinity]],
  [
    ["UP B X 3", "PL B X"],
    [0, Infinity],
  ],
  [["UP B X 0"], [0, 0]],
  [["UP B X -1"], [-Infinity, -1]],
  [
    ["UP B X -1", "LO B X -4"],
    [-4, -1],
  ],
  [
    ["LO B X -1e30", "UP B X Infinity"],
    [-Infinity, Infinity],
  ],
])("the bounds %j", (lines, expected) => {
  const { columnLower, columnUpper } = read(withBounds(`BOUNDS\n ${lines.join("\n ")}`));
  expect([columnLower[0], columnUpper[0]]).toEqual(expected);
});

test.each([
  ["ROWS", "ROWZ", 'line 2: "ROWZ" is not a section'],
  ["NAME ", "junk ", "line 1: expected a section such as NAME or ROWS"],
  [" L  LIM1", " Q  LIM1", "line 4: a row's type must be N, E, L or G"],
  [" G  LIM2", " G  LIM1", 'line 5: row "LIM1" is declared twice'],
  ["X         LIM2", "X         LIM9", 'line 9: unknown row "LIM9"'],
  ["X         LIM2", "X         LIM1", 'line 9: column "X" has two entries in row "LIM1"'],
  ["2.5", "2,5", 'line 10: "2,5" is not a number'],
  ["2.5", "inf", "line 10: a coefficient must be finite"],
  ["Y         MYEQN", "X         MYEQN", 'line 11: the entries of column "X" are not together'],
  ["-1.0", "", "line 11: expected one or two pairs of a row and a value"],
  ["COLUMNS", "COLUMNS\n M 'MARKER' 'INTORG'", "line 8: integer variables are not supported"],
  ["RHS       MYEQN", "RHS       LIM1 ", 'line 14: row "LIM1" has two RHS values'],
  [" UP ", " BV ", "line 16: bound type BV is not continuous"],
  [" UP ", " XX ", 'line 16: unknown bound type "XX"'],
  ["BND       X", "BND       Z", 'line 16: unknown column "Z"'],
  ["BOUNDS", "QUADOBJ", 'line 15: "QUADOBJ" is not a section of a linear program'],
  ["ENDATA", "", "line 16: the file ends without ENDATA"],
])("%j changed to %j is a fault at %s", (from, to, message) => {
  expect(() => parseMps(SAMPLE.replace(from, to))).toThrow(`MPS ${message}`);
});

test("bytes in place of text are refused", () => {
  expect(() => parseMps(Buffer.from(SAMPLE))).toThrow("as a string");
});

test.each([Buffer.from(`\uFEFF${SAMPLE}`, "utf16le"), gzipSync(SAMPLE)])(
  "bytes %# that are not UTF-8 are named",
  (bytes) => {
    expect(() => parseMps(bytes.toString())).toThrow("compressed, or is UTF-16");
  },
);

describe("for any file", () => {
  const check = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 300 });

  test("reading gives the program that was written", () => {
    check(files, ({ model, style }) => {
      expect(read(writeMps(model, style))).toEqual(plain(programOf(model)));
    });
  });

  test("a spoilt number is named, with its line", () => {
    check(files, fc.nat(), ({ model, style }, pick) => {
      const costs = model.costs.with(pick % model.costs.length, "1.2.3");
      const text = writeMps({ ...model, costs }, style);
      const line = text.split(style.newline).findIndex((written) => written.includes("1.2.3")) + 1;
      expect(() => parseMps(text)).toThrow(`MPS line ${line}: "1.2.3" is not a number`);
    });
  });

  test("a cut-off copy is refused", () => {
    check(files, fc.nat(), ({ model, style }, pick) => {
      const text = writeMps(model, style);
      expect(() => parseMps(text.slice(0, pick % text.length))).toThrow(/^MPS line \d+: /);
    });
  });

  test("damage gives a one-line fault or a program without NaN", () => {
    check(files, fc.nat(), fc.nat(20), fc.string(), ({ model, style }, pick, length, junk) => {
      const text = writeMps(model, style);
      const at = pick % text.length;
      let program = {};
      try {
        program = parseMps(text.slice(0, at) + junk + text.slice(at + length));
      } catch (error) {
        expect(error).toBeInstanceOf(RestoreError);
        expect(error.message).toMatch(/^MPS line \d+: .{1,150}$/);
      }
      const numbers = Object.values({ ...plain(program), ...plain(program.matrix ?? {}) }).flat();
      expect(numbers.filter(Number.isNaN)).toEqual([]);
    });
  });
});
