import type { Region } from "../../engine/image.js";
import type { Quality } from "../../engine/pipeline/options.js";
import { type Mark, selectionOf } from "./marks.js";

/** What the user chooses that takes a new solve. */
export interface Choices {
  psf: string;
  strength: number;
  quality: Quality;
  /** With none, the whole picture is meant. */
  marks: Mark[];
}

export const DEFAULT_CHOICES: Choices = { psf: "auto", strength: 1, quality: "balanced", marks: [] };

/** The command's options, by the library's names. */
export type GivenOptions = Partial<Omit<Choices, "marks">> & {
  regions?: Region[];
  mask?: string;
  amount?: number;
};

/** Those that a command line would have to give. */
export function givenOptions({ marks, ...choices }: Choices, amount: number, maskName: string): GivenOptions {
  const changed = Object.entries(choices).filter(
    ([name, value]) => value !== DEFAULT_CHOICES[name as keyof Choices],
  );
  return {
    ...Object.fromEntries(changed),
    ...selectionOf(marks, () => maskName),
    ...(amount < 1 && { amount }),
  };
}

export function areSame<Data>(a: Data, b: Data): boolean {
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
