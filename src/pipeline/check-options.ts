import { RestoreError } from "../errors.js";
import type { Region } from "../image.js";
import { resolvePsf } from "../psf/spec.js";
import type { RestoreOptions } from "./options.js";
import type { Settings } from "./restore-image.js";

export interface Rule {
  /** Completes "X must be …". */
  expected: string;
  holds: (value: unknown) => boolean;
}

/** Far beyond any use: they catch slips of the hand, and keep the prior's weight within f32. */
const STRENGTH_RANGE = [0.001, 1000] as const;
const MAX_ITERATIONS = 1_000_000;
const MAX_THREADS = 1024;

function oneOf(...choices: unknown[]): Rule {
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

function isRegion(value: unknown): boolean {
  const { left, top, width, height } = Object(value) as Region;
  return (
    [left, top, width, height].every(Number.isSafeInteger) && Math.min(left, top, width - 1, height - 1) >= 0
  );
}

export const OPTION_RULES: Record<keyof RestoreOptions, Rule> = {
  psf: {
    expected: "auto, a model such as disk:4, a file's path or a matrix",
    holds: (value) => (typeof value === "string" ? value.trim() !== "" : "data" in Object(value)),
  },
  noise: {
    expected: "auto, poisson or a sigma of 0 or more",
    holds: (value) =>
      value === "auto" || value === "poisson" || (Number.isFinite(value) && Number(value) >= 0),
  },
  quality: oneOf("fast", "balanced", "best"),
  strength: numberBetween(...STRENGTH_RANGE),
  linear: oneOf(true, false),
  crop: { expected: "a left, top, width and height in whole pixels, at least 1×1", holds: isRegion },
  method: oneOf("apg", "pg"),
  iterations: wholeNumberBetween(1, MAX_ITERATIONS),
  trace: oneOf(true, false),
  threads: wholeNumberBetween(1, MAX_THREADS),
  onProgress: { expected: "a function", holds: (value) => typeof value === "function" },
  signal: { expected: "an AbortSignal", holds: (value) => "throwIfAborted" in Object(value) },
};

/** Checks the options, and loads the PSF. The notices are remarks on the PSF. */
export async function checkOptions(
  options: RestoreOptions,
): Promise<{ settings: Settings; notices: string[] }> {
  if (typeof options !== "object" || options === null) {
    throw new RestoreError("INVALID_OPTION", `the options must be an object, not ${show(options)}`);
  }
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    if (!Object.hasOwn(OPTION_RULES, name))
      throw new RestoreError("INVALID_OPTION", `unknown option ${show(name)}`);
    const { expected, holds } = OPTION_RULES[name as keyof RestoreOptions];
    if (!holds(value))
      throw new RestoreError("INVALID_OPTION", `${name} must be ${expected}, not ${show(value)}`);
  }
  const { psf, ...rest }: RestoreOptions = Object.fromEntries(given);
  const { blur, notices } = await resolvePsf(psf);
  return { settings: { ...rest, blur }, notices };
}

const SHOWN_LENGTH = 80;

function show(value: unknown): string {
  try {
    return (typeof value === "number" ? String(value) : JSON.stringify(value)).slice(0, SHOWN_LENGTH);
  } catch {
    return `this ${typeof value}`;
  }
}
