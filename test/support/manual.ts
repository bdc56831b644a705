import { readFileSync } from "node:fs";

/** The code blocks of a page, given by its path from the project's root. */
export function examplesIn(page: string, language = "js"): string[] {
  const text = readFileSync(new URL(`../../${page}`, import.meta.url), "utf8");
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"))].map(([, code]) => code);
}

export const isServer = (code: string): boolean => code.includes("createServer");
