import type { Quality } from "../../engine/pipeline/options.js";

/** The options that the page offers. Each is the command's flag of the same name. */
export interface Choices {
  psf: string;
  strength: number;
  quality: Quality;
}

export const DEFAULT_CHOICES: Choices = { psf: "auto", strength: 1, quality: "balanced" };

/** Those that a command line would have to give. */
export function givenOptions(choices: Choices): Partial<Choices> {
  const entries = Object.entries(choices);
  return Object.fromEntries(
    entries.filter(([name, value]) => value !== DEFAULT_CHOICES[name as keyof Choices]),
  );
}

export function areSame(a: Choices, b: Choices): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** A blur that has a formula, such as "motion:15,30". */
export interface Model {
  family: string;
  numbers: number[];
}

export function modelOf(description: string): Model | undefined {
  const [, family, numbers] = /^([a-z]+):([\d.,-]+)$/.exec(description) ?? [];
  return family ? { family, numbers: numbers.split(",").map(Number) } : undefined;
}
