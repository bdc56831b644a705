import { expect, test } from "vitest";
import { duration } from "../../src/cli/messages.js";
import {
  numberParser,
  parseCrop,
  parseFormat,
  parseNoise,
  parsePsf,
  parseWholeNumber,
} from "../../src/cli/values.js";

const parseNumber = numberParser({ expected: "a number", holds: Number.isFinite });

test.each([
  [" 1.5 ", 1.5],
  [".5", 0.5],
  ["+2", 2],
  ["1E-3", 0.001],
  ["１．５", 1.5],
  ["1.5\r", 1.5],
])("the number %j is %d", (text, value) => expect(parseNumber(text)).toBe(value));

test.each(["", " ", "0x10", "Infinity", "1e999", "2px", "1 000", "2²", "½"])("%j is no number", (text) => {
  expect(() => parseNumber(text)).toThrow("must be a number");
});

test.each([
  ["motion:15 30", "motion:15,30"],
  ["gaussian:2 .5 -30", "gaussian:2,.5,-30"],
  ["widefield:1.4 460/520nm 1.515", "widefield:1.4,460/520nm,1.515"],
  ["motion: 15, 30", "motion: 15, 30"],
  ["lens 2 3.txt", "lens 2 3.txt"],
  ["C:/lens 2 3.txt", "C:/lens 2 3.txt"],
])("the PSF %j, as PowerShell passes it, is %j", (text, psf) => expect(parsePsf(text)).toBe(psf));

test("a comma is not guessed at", () => {
  expect(() => parseWholeNumber("1,000")).toThrow("Write decimals with a point");
  expect(() => parseNoise("0,01")).toThrow("Write decimals with a point");
});

test("noise is a word, a fraction or a percentage", () => {
  expect(["Poisson", "auto", "0.02", "2%", "2 %", "2e-2"].map(parseNoise)).toEqual([
    ...["poisson", "auto"],
    ...[0.02, 0.02, 0.02, 0.02],
  ]);
  for (const text of ["gauss", "-0.1", "%"])
    expect(() => parseNoise(text)).toThrow("must be auto, poisson or");
});

test("a crop has four whole numbers", () => {
  for (const text of ["1,2,30,40", "1, 2, 30, 40", "1 2 30 40", "1;2;30;40"]) {
    expect(parseCrop(text)).toEqual({ left: 1, top: 2, width: 30, height: 40 });
  }
  for (const text of ["1,2,30", "1,2,30,40,5", "1,,30,40", "-1,2,30,40", "1,2,0,40", "1.5,2,30,40"]) {
    expect(() => parseCrop(text)).toThrow("X,Y,W,H");
  }
});

test("a format is an extension that can be written", () => {
  expect(["TIF", ".jpeg", "png"].map(parseFormat)).toEqual([".tif", ".jpeg", ".png"]);
  for (const text of ["gif", "", "../png"]) expect(() => parseFormat(text)).toThrow("png, jpg");
});

test("durations carry into the next unit", () => {
  expect([0.26, 12.4, 59.7, 119.6, 7260].map(duration)).toEqual([
    ...["0.3 s", "12 s"],
    ...["1 min 0 s", "2 min 0 s", "2 h 1 min"],
  ]);
});
