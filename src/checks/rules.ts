import { RestoreError } from "./errors.js";

export interface Rule {
  /** Completes "X must be …". */
  expected: string;
  holds: (value: unknown) => boolean;
}

export function oneOf(...choices: unknown[]): Rule {
  return {
    expected: `${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}`,
    holds: (value) => choices.includes(value),
  };
}

export function numberBetween(least: number, most: number): Rule {
  return {
    expected: `a number from ${least} to ${most}`,
    holds: (value) => typeof value === "number" && value >= least && value <= most,
  };
}

export function wholeNumberBetween(least: number, most: number): Rule {
  return {
    expected: `a whole number from ${least} to ${most}`,
    holds: (value) => Number.isInteger(value) && numberBetween(least, most).holds(value),
  };
}

/** Refuses an option that has no rule or breaks it. Returns the options without those that are undefined. */
export function checkRules<Options extends object>(
  rules: Record<keyof Options, Rule>,
  options: Options,
): Options {
  const refuse = (message: string) => new RestoreError("INVALID_OPTION", message);
  if (typeof options !== "object" || options === null) {
    throw refuse(`the options must be an object, not ${show(options)}`);
  }
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!Object.hasOwn(rules, name)) throw refuse(`unknown option ${show(name)}`);
    const { expected, holds } = rules[name as keyof Options];
    if (!holds(value)) throw refuse(`${name} must be ${expected}, not ${show(value)}`);
  }
  return Object.fromEntries(given) as Options;
}

const SHOWN_LENGTH = 80;

function show(value: unknown): string {
  try {
    return (typeof value === "number" ? String(value) : JSON.stringify(value)).slice(0, SHOWN_LENGTH);
  } catch {
    return `this ${typeof value}`;
  }
}
