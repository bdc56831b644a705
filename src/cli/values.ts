import { numberBetween, type Rule } from "../checks/rules.js";
import type { Region } from "../engine/image.js";
import { OPTION_RULES } from "../engine/pipeline/check-options.js";
import { namesPsfFile } from "../engine/psf/spec.js";
import { decimalOf, tidy } from "../engine/typed-text.js";
import type { Voxel } from "../engine/volume/volume.js";
import { PICTURE_EXTENSIONS } from "../io/formats.js";
import { commander } from "./commander.js";

/** In degrees. Past this a turn is no longer a shift that grows evenly from the centre. */
const MOST_ROLL = 10;

function refuse(hint: string): never {
  throw new commander.InvalidArgumentError(hint);
}

function toNumber(text: string): number {
  // "1,500" could be either of two numbers.
  if (/^\d*,\d+$/.test(tidy(text))) refuse("Write decimals with a point, and thousands with no separator.");
  return decimalOf(text);
}

function numbersIn(text: string): number[] {
  return tidy(text)
    .split(/\s*[,;]\s*|\s+/)
    .map(toNumber);
}

/** A flag's parser: it converts the text, and holds the value to a rule. */
function parser<Value>(convert: (text: string) => Value, { expected, holds }: Rule): (text: string) => Value {
  return (text) => {
    const value = convert(text);
    return holds(value) ? value : refuse(`It must be ${expected}.`);
  };
}

export function numberParser(rule: Rule): (text: string) => number {
  return parser(toNumber, rule);
}

export function wordParser(rule: Rule): (text: string) => string {
  return parser(tidy, rule);
}

export const parseWholeNumber = numberParser({
  expected: "a whole number",
  holds: (value) => Number.isSafeInteger(value) && Number(value) >= 0,
});

/** "0.01" or "1%". */
function toFraction(text: string): number {
  const tidied = tidy(text);
  return tidied.endsWith("%") ? toNumber(tidied.slice(0, -1)) / 100 : toNumber(tidied);
}

export const parseSigma = parser(toFraction, { ...OPTION_RULES.noise, expected: "a sigma of 0 or more" });

export const parseNoise = parser(
  (text) => (/^[a-z]+$/.test(tidy(text)) ? tidy(text) : toFraction(text)),
  OPTION_RULES.noise,
);

export const parseCrop = parser(
  (text): Region | undefined => {
    const fields = numbersIn(text);
    const [left, top, width, height] = fields;
    return fields.length === 4 ? { left, top, width, height } : undefined;
  },
  { ...OPTION_RULES.crop, expected: `X,Y,W,H: ${OPTION_RULES.crop.expected}` },
);

export function collectRegions(text: string, earlier: Region[] = []): Region[] {
  return [...earlier, parseCrop(text) as Region];
}

export const parseAmount = parser(toFraction, {
  ...OPTION_RULES.amount,
  expected: `${OPTION_RULES.amount.expected}, or a share such as 50%`,
});

export const parseRoll = numberParser(numberBetween(-MOST_ROLL, MOST_ROLL));

export const parseSlant = parser((text) => numbersIn(text) as [number, number], {
  expected: "RADIUS,DEGREES, with a radius of 0 or more",
  holds: (value) =>
    Array.isArray(value) && value.length === 2 && value.every(Number.isFinite) && value[0] >= 0,
});

/** "100,250", "100 x 250" or "100nm,250nm". */
export const parseVoxel = parser(
  (text): Voxel | undefined => {
    const fields = tidy(text)
      .replaceAll(/\s*nm/g, "")
      .split(/\s*[,;x×]\s*|\s+/);
    const [xy, z] = fields.map(toNumber);
    return fields.length === 2 ? { xy, z } : undefined;
  },
  { ...OPTION_RULES.voxel, expected: `XY,Z: ${OPTION_RULES.voxel.expected}` },
);

export const parseDepth = parser((text) => decimalOf(text) || tidy(text), OPTION_RULES.depth);

/** PowerShell takes `motion:15,30` for a list, and passes it on as "motion:15 30". */
export function parsePsf(text: string): string {
  const isModel = /^\s*[a-z][a-z-]+\s*:[^\\,]*$/i.test(text) && !namesPsfFile(text);
  return isModel ? text.replace(/(?<=[\d.]|nm)\s+(?=[-+\d.])/g, ",") : text;
}

export const FORMAT_NAMES = "png, jpg, tif, webp, avif, fits or dng";

/** "TIF" or ".tif" becomes ".tif". */
export const parseFormat = parser((text) => tidy(text).replace(/^\.?/, "."), {
  expected: FORMAT_NAMES,
  holds: (extension) => PICTURE_EXTENSIONS.includes(String(extension)),
});

/** An empty path is most often an unset variable in a script. */
export const parsePath = parser((text) => text, { expected: "a path", holds: (text) => text !== "" });

export function collectPaths(text: string, earlier: string[] = []): string[] {
  earlier.push(parsePath(text));
  return earlier;
}

export const parseQueueName = parser((text) => text, {
  expected: "letters, digits, - and _",
  holds: (text) => /^[\w-]+$/.test(String(text)),
});
