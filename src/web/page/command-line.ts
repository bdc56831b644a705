import { type Choices, givenOptions } from "../album/choices.js";
import { EXTENSIONS, ownExtension, type SavedFormat } from "../album/names.js";
import { quoted } from "../viewer/quoted.js";

/** The command that writes what the page would save. */
export function commandLine(path: string, choices: Choices, format: SavedFormat, isWindows: boolean): string {
  // A bare word could be taken for a subcommand, and a leading dash for a flag.
  const input = /^(-|[a-z]+$)/.test(path) ? `./${path}` : path;
  const flags = Object.entries(givenOptions(choices)).flatMap(([name, value]) => [
    `--${name}`,
    String(value),
  ]);
  if (!ownExtension(path, format)) flags.push("--format", EXTENSIONS[format][0]);
  return ["restore", input, ...flags].map((word) => quoted(word, isWindows)).join(" ");
}
