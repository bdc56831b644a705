import { quoted } from "../web/viewer/quoted.js";

/** A wildcard may have become thousands of words. So many are shown from each end. */
const SHOWN_WORDS = 20;

/** `restore` with these words, as this system's shell would take them. */
export function commandLine(words: string[]): string {
  const shown = words.map((word) => quoted(word, process.platform === "win32"));
  const hidden = shown.length - 2 * SHOWN_WORDS;
  if (hidden > 1) shown.splice(SHOWN_WORDS, hidden, `[${hidden} more]`);
  return ["restore", ...shown].join(" ");
}
