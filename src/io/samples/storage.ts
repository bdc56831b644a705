import type { Levels, Storage } from "../picture.js";

/** Whether the samples are tones from black to white, and not numbers in units of their own. */
export function hasFullScale({ kind, bits }: Storage): boolean {
  return kind === "unsigned" && bits <= 16;
}

export function levelsOf({ kind, bits }: Storage, zero = 0, scale = 1): Levels {
  if (kind === "float") return { lowest: -Infinity, highest: Infinity, step: 0 };
  const first = kind === "signed" ? -(2 ** (bits - 1)) : 0;
  const ends = [first, first + 2 ** bits - 1].map((level) => zero + scale * level);
  return { lowest: Math.min(...ends), highest: Math.max(...ends), step: Math.abs(scale) };
}
