import { expect, test } from "vitest";
import { decodeText } from "../../../src/io/psf/lines.js";
import { parseMatrix } from "../../../src/io/psf/matrix.js";

const PLAIN = "0.5 1.25 0\n2 1500.75 -0.01\n";
const EXPECTED = { width: 3, height: 2, data: Float64Array.of(0.5, 1.25, 0, 2, 1500.75, -0.01) };
const parse = (content) => parseMatrix(decodeText(Buffer.from(content)));
const european = (separator) => PLAIN.replaceAll(" ", separator).replaceAll(".", ",");

test.each(
  Object.entries({
    spaces: PLAIN,
    "aligned columns": "   0.5     1.25   0  \n   2    1500.75  -0.01",
    tabs: PLAIN.replaceAll(" ", "\t"),
    commas: PLAIN.replaceAll(" ", ","),
    "commas and spaces": PLAIN.replaceAll(" ", ", "),
    "trailing commas": "0.5,1.25,0,\n2,1500.75,-0.01,",
    "semicolons with decimal commas": european(";"),
    "tabs with decimal commas": european("\t"),
    "spaces with decimal commas": european(" "),
    "quoted decimal commas": '"0,5","1,25",0\n2,"1500,75","-0,01"',
    "thousands marks": "0,5;1,25;0\n2;1.500,75;-0,01",
    "quoted thousands": '0.5,1.25,0\n2,"1,500.75",-0.01',
    exponents: "5e-1 +1.25E+00 0.\n2.0D0 1.50075e3 \u22121e-2",
    "a byte-order mark": `\ufeff${PLAIN}`,
    "UTF-16 LE": Buffer.from(`\ufeff${PLAIN}`, "utf16le"),
    "UTF-16 BE": Buffer.from(`\ufeff${PLAIN}`, "utf16le").swap16(),
    "a legacy code page": Buffer.from(`Größe in µm\n${PLAIN}`, "latin1"),
    "no-break spaces": PLAIN.replaceAll(" ", "\xa0"),
    "a wide left margin": PLAIN.replaceAll(" ", ",").replace(/^(?=.)/gm, ",".repeat(30_000)),
    CRLF: PLAIN.replaceAll("\n", "\r\n"),
    CR: PLAIN.replaceAll("\n", "\r"),
    comments: "# 1 2 3\n% made; today\n0.5 1.25 0 # first\n// 4\n2 1500.75 -0.01",
    "a title and a footer": `PSF of bead 3, 2024-05-01; 100x\n${PLAIN}end of data`,
    "a title of as many words as columns": `Bead 3 left\n${PLAIN}`,
    "a title with numbers": `PSF 3 x 2\n${PLAIN}`,
    "a date": `2024-05-01\n${PLAIN}`,
    "a size line": `2 3\n${PLAIN}`,
    "a spreadsheet's separator line": `sep=;\n${european(";")}`,
    "empty rows and a left margin": ";;;\n;0,5;1,25;0\n\n;2;1500,75;-0,01\n;;;\n",
    "column names": `X0 X1 X2\n${PLAIN}`,
    "pandas' header and index": ",0,1,2\n0,0.5,1.25,0\n1,2,1500.75,-0.01",
    "R's row names": '"","V1","V2","V3"\n"1",0.5,1.25,0\n"2",2,1500.75,-0.01',
    JSON: "[[0.5,1.25,0],[2,1500.75,-0.01]]",
    "indented JSON": JSON.stringify(
      [
        [0.5, 1.25, 0],
        [2, 1500.75, -0.01],
      ],
      null,
      2,
    ),
    "NumPy's wrapped rows": "array([[0.5, 1.25,\n 0.],\n [2., 1500.75,\n -0.01]], dtype=float32)",
    MATLAB: "psf = [0.5 1.25 0; 2 1500.75 -0.01];",
  }),
)("%s", (_, content) => {
  expect(parse(content)).toEqual(EXPECTED);
});

test.each([
  ["1", 1, [1]],
  ["1 2 1", 3, [1, 2, 1]],
  ["1\n2\n1", 1, [1, 2, 1]],
  ["1,2,3\n2,4,6", 3, [1, 2, 3, 2, 4, 6]],
  ["0 1 2\n1 4 1", 3, [0, 1, 2, 1, 4, 1]],
  ["0.0 1 2\n1.0 4.0 1.0", 3, [0, 1, 2, 1, 4, 1]],
  ["1.125 2 1.125", 3, [1.125, 2, 1.125]],
  ["0 0 0\n0 1 0\n0 0 0", 3, [0, 0, 0, 0, 1, 0, 0, 0, 0]],
  ["0 0\n0 0\n1 2\n1 2\n1 2\n0 0\n3 4", 2, [0, 0, 0, 0, 1, 2, 1, 2, 1, 2, 0, 0, 3, 4]],
  ["1,125;0,5;2", 3, [1.125, 0.5, 2]],
])("%j is what it seems", (content, width, values) => {
  expect(parse(content)).toMatchObject({ width, data: Float64Array.from(values) });
});

test.each([
  ["", "the file is empty"],
  ["just words", "no rows of numbers"],
  ["1 2 3\n4 5\n", "line 2 has 2 values, but line 1 has 3"],
  ["1,,3\n4,5,6", "line 1, column 2: the cell is empty"],
  ["NaN 2 3\n4 5 6", 'line 1, column 1: "NaN"'],
  ["1 NaN 3\n4 5 6", 'line 1, column 2: "NaN" is not a finite number'],
  ["1 2x 3x\n4 5 6", 'line 1, column 2: "2x"'],
  ["1 2 3\n4 5x 6x", 'line 2, column 2: "5x"'],
  ["1 2\nslice two\n3 4", 'line 2, column 1: "slice"'],
  ["#DIV/0!,2,3\n4,5,6", 'line 1, column 1: "#DIV/0!"'],
  ["4;5;6\n####;2;3", 'line 2, column 1: "####"'],
  ["about 1,2,3\n4,5,6", 'line 1, column 1: "about 1"'],
  ["4 5 6\nabout 1 2 3", 'line 2, column 1: "about"'],
  ["1e999 1", "not a finite number"],
  ["12\t1,234\t12", '"1,234" may be a fraction or thousands'],
  ["12;1.234;12", '"1.234" may be a fraction or thousands'],
  ["410\t12.500\t1.390", '"12.500" may be a fraction or thousands'],
  ["0,5;0.5", "mixes decimal points and decimal commas"],
  ["0,25\n0,5\n0,25", "may be decimal commas or separators"],
  ["0,05,0,9,0,05", "may be decimal commas or separators"],
  ["0,1,2,3,4\n1,4,9,4,1", "like a header"],
  ["0 1 2\n1.0 4.0 1.0\n2.0 1.0 0.0", "line 1 counts 0, 1, 2... like a header"],
  [Buffer.from(PLAIN, "utf16le"), "save it as UTF-8"],
  [Buffer.from("\x93NUMPY\x01\0", "latin1"), "neither a picture nor"],
  [Buffer.of(0, 0, 1, 2), "neither a picture nor"],
])("%j is refused: %s", (content, cause) => {
  expect(() => parse(content)).toThrow(cause);
});
