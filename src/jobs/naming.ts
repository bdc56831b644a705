import { extname, join, sep } from "node:path";
import { RestoreError } from "../engine/errors.js";
import { formatOfPath, isPicturePath, outputFormat } from "../io/formats.js";
import { isFolder, statOf } from "./paths.js";

export interface Naming {
  /** A file or a folder. Without it, each output is NAME.restored.EXT beside its input. */
  output?: string;
  /** The outputs' extension, with its dot. */
  format?: string;
}

/** A picture to restore. */
export interface Source {
  path: string;
  /** Its path below the folder that was given, or its file name if it was given itself. */
  name: string;
}

const MARK = ".restored";
/** For an input whose extension names no format: TIFF holds any depth, alpha and number of pages. */
const FALLBACK_EXTENSION = ".tif";
const NAME_PLACEHOLDER = "{name}";

export function isMarkedAsOutput(path: string): boolean {
  return splitExtension(path)[0].endsWith(MARK);
}

/** Settles whether `output` is a file or a folder, and returns the rule that names each output. */
export function outputNamer({ output, format }: Naming, isOneFile: boolean): (source: Source) => string {
  const rename = (path: string, mark: string) => {
    const [stem, extension] = splitExtension(path);
    return stem + mark + (format ?? extension);
  };
  if (output === undefined) return ({ path }) => rename(path, MARK);
  const isNewFolder = !statOf(output) && (endsInSeparator(output) || (!isOneFile && !isPicturePath(output)));
  if (isNewFolder || isFolder(output)) return ({ name }) => join(output, rename(name, ""));
  if (!isOneFile) throw wrongUsage(`${output}: the output must be a folder, since the input is not one file`);
  if (!extname(output))
    throw wrongUsage(`${output}: end the output in .png, .jpg or .tif, or in / for a folder`);
  if (outputFormat(output) !== formatOfPath(`name${format ?? extname(output)}`)) {
    throw wrongUsage(`${output}: its extension contradicts --format ${format?.slice(1)}`);
  }
  return () => output;
}

/** The rule that names each picture's PSF or trace, from a path in which {name} stands for the picture's. */
export function sideOutputNamer(
  flag: string,
  pattern: string | undefined,
  isOneFile: boolean,
): (source: Pick<Source, "name">) => string | undefined {
  if (pattern === undefined) return () => undefined;
  if (endsInSeparator(pattern) || isFolder(pattern) || !(isOneFile || pattern.includes(NAME_PLACEHOLDER))) {
    const example = `notes/${NAME_PLACEHOLDER}.${flag === "--trace" ? "csv" : "txt"}`;
    throw wrongUsage(`${flag} ${pattern}: name a file for each picture, as in ${flag} ${example}`);
  }
  return ({ name }) => pattern.split(NAME_PLACEHOLDER).join(name);
}

function splitExtension(path: string): [stem: string, extension: string] {
  if (!isPicturePath(path)) return [path, FALLBACK_EXTENSION];
  const extension = extname(path);
  return [path.slice(0, -extension.length), extension];
}

function endsInSeparator(path: string): boolean {
  return path.endsWith("/") || path.endsWith(sep);
}

function wrongUsage(message: string): RestoreError {
  return new RestoreError("INVALID_OPTION", message);
}
