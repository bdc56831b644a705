import { type Choices, DEFAULT_CHOICES } from "./choices.js";

export type SavedFormat = "png" | "jpeg";

const EXTENSIONS = { png: ["png"], jpeg: ["jpg", "jpeg", "jpe", "jfif"] };

export function fileNameOf(path: string): string {
  return path.slice(path.search(/[^/\\]*$/));
}

/** The name that the command would give its output. */
export function savedName(path: string, format: SavedFormat): string {
  const stem = fileNameOf(path).replace(/(?<=.)\.[^.]*$/, "");
  return `${stem}.restored.${ownExtension(path, format) ?? EXTENSIONS[format][0]}`;
}

/** The command that writes what the page would save. */
export function commandLine(path: string, choices: Choices, format: SavedFormat, isWindows: boolean): string {
  // A bare word could be taken for a subcommand, and a leading dash for a flag.
  const input = /^(-|[a-z]+$)/.test(path) ? `./${path}` : path;
  const flags = Object.entries(choices)
    .filter(([name, value]) => value !== DEFAULT_CHOICES[name as keyof Choices])
    .flatMap(([name, value]) => [`--${name}`, String(value)]);
  if (!ownExtension(path, format)) flags.push("--format", EXTENSIONS[format][0]);
  return ["restore", input, ...flags].map((word) => quoted(word, isWindows)).join(" ");
}

function ownExtension(path: string, format: SavedFormat): string | undefined {
  const extension = /.\.([^.]*)$/.exec(fileNameOf(path))?.[1];
  return EXTENSIONS[format].includes(extension?.toLowerCase() ?? "") ? extension : undefined;
}

/** For a POSIX shell, or for PowerShell, which also takes curly quotes for straight ones. */
function quoted(word: string, isWindows: boolean): string {
  if ((isWindows ? /^[\w./:\\-]+$/ : /^[\w./:,-]+$/).test(word)) return word;
  return `'${isWindows ? word.replace(/['\u2018-\u201b]/g, "$&$&") : word.replaceAll("'", "'\\''")}'`;
}
