import { causeOf } from "../io/system-error.js";
import { EXIT_FAILED } from "./exit.js";

/** Control characters and bidirectional overrides: in a file's name they could rewrite the screen or forge a line. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
/** A Redis URL given in the wrong place is echoed as an unknown option or a missing file. */
const REDIS_LOGIN = /(?<=rediss?:\/+)[^\s"/][^\s"]*@/gi;

interface StatusLine {
  hide: () => void;
  show: () => void;
}

let statusLine: StatusLine | undefined;

/** Prints a line for the user on stderr. */
export function say(line: string): void {
  writeLine(process.stderr, line);
}

/** Prints a line of the command's result on stdout. */
export function print(line: string): void {
  writeLine(process.stdout, line);
}

/** The escapes for unprintable characters are JSON's own, so the line still parses to `value`. */
export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}

/** Keeps a line, such as a progress bar, below all that is printed. */
export function keepStatusLine(line: StatusLine | undefined): void {
  statusLine?.hide();
  statusLine = line;
  statusLine?.show();
}

/** Writes the program's own text, such as its help, as it is. */
export function writeText(stream: NodeJS.WriteStream, text: string): void {
  if (!stream.listeners("error").includes(onStreamError)) stream.on("error", onStreamError);
  stream.write(text);
}

function writeLine(stream: NodeJS.WriteStream, line: string): void {
  statusLine?.hide();
  const shown = line
    .replace(REDIS_LOGIN, "***@")
    .replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
  writeText(stream, `${shown}\n`);
  statusLine?.show();
}

let outputWasLost = false;

/** The pictures are the work, so it goes on when nobody reads the messages any more (`restore … | head`). */
function onStreamError(this: NodeJS.WriteStream, error: NodeJS.ErrnoException): void {
  if (error.code === "EPIPE" || this === process.stderr || outputWasLost) return;
  outputWasLost = true;
  process.exitCode ||= EXIT_FAILED;
  say(`error: the standard output cannot be written: ${causeOf(error)}`);
}
