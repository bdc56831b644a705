import { extname, join, sep } from "node:path";
import { RestoreError } from "../../checks/errors.js";
import { defaultExtension } from "../../io/default-format.js";
import {
  formatOfPath,
  fullExtension,
  isCameraRawPath,
  isPdfPath,
  isPicturePath,
  outputFormat,
} from "../../io/formats.js";
import { isFolder, statOf } from "../paths.js";
import { STANDARD_STREAM } from "../streams.js";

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
  /** Its output's name keeps the input's extension before its own, as in a.heic.jpg. */
  keepsExtension?: boolean;
}

const MARK = ".restored";
/** For an input whose extension names no format: TIFF holds any depth, alpha and number of pages. */
const FALLBACK_EXTENSION = ".tif";
const NAME_PLACEHOLDER = "{name}";

export function isMarkedAsOutput(path: string): boolean {
  return stemOf(path).endsWith(MARK);
}

/** Settles whether `output` is a file or a folder, and returns the rule that names each output. */
export function outputNamer({ output, format }: Naming, isOneFile: boolean): (source: Source) => string {
  // Among many, a file that cannot take the format keeps its own. One that is named alone is refused.
  const extensionFor = (path: string) =>
    format && (isOneFile || canBecome(path, format))
      ? format
      : (defaultExtension(path) ?? FALLBACK_EXTENSION);
  if (output === undefined)
    return ({ path, keepsExtension }) =>
      path === STANDARD_STREAM ? path : (keepsExtension ? path : stemOf(path)) + MARK + extensionFor(path);
  if (output === STANDARD_STREAM) {
    if (isOneFile) return () => output;
    throw wrongUsage("-o -: the standard output takes one picture, and the input is not one file");
  }
  const isNewFolder =
    !statOf(output) && (endsInSeparator(output) || (!isOneFile && !hasKnownExtension(output)));
  if (isNewFolder || isFolder(output))
    return ({ path, name, keepsExtension }) => {
      if (path === STANDARD_STREAM)
        throw wrongUsage(`${output}: the standard input has no name, so -o must name a file`);
      return join(output, (keepsExtension ? name : stemOf(name)) + extensionFor(path));
    };
  if (!isOneFile) throw wrongUsage(`${output}: the output must be a folder, since the input is not one file`);
  if (!extname(output))
    throw wrongUsage(`${output}: end the output in .png, .jpg or .tif, or in / for a folder`);
  const own = isPdfPath(output) ? "pdf" : outputFormat(output);
  if (format && own !== formatOfPath(`name${format}`))
    throw wrongUsage(`${output}: its extension contradicts --format ${format.slice(1)}`);
  return () => output;
}

/** A card often holds a.heic or a.dng beside a.jpg. Where a changed format would make two outputs one, they are kept apart. */
export function keptApart(sources: Source[], outputOf: (source: Source) => string): Source[] {
  const keyOf = (source: Source) => outputOf(source).toLowerCase();
  const claimants = new Map<string, Set<string>>();
  for (const source of sources)
    claimants.set(
      keyOf(source),
      (claimants.get(keyOf(source)) ?? new Set<string>()).add(extname(source.path)),
    );
  return sources.map((source) => {
    const isShared = (claimants.get(keyOf(source))?.size ?? 0) > 1;
    const changesFormat = () => ![undefined, extname(source.path)].includes(defaultExtension(source.path));
    return { ...source, keepsExtension: isShared && changesFormat() };
  });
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
    throw wrongUsage(`${flag} ${pattern}: name a file for each picture, as in ${flag} "${example}"`);
  }
  return ({ name }) => pattern.split(NAME_PLACEHOLDER).join(name);
}

function canBecome(path: string, extension: string): boolean {
  return !isPdfPath(path) && (extension !== ".dng" || isCameraRawPath(path));
}

function hasKnownExtension(path: string): boolean {
  return isPicturePath(path) || isPdfPath(path);
}

function stemOf(path: string): string {
  return hasKnownExtension(path) ? path.slice(0, -fullExtension(path).length) : path;
}

function endsInSeparator(path: string): boolean {
  return path.endsWith("/") || path.endsWith(sep);
}

function wrongUsage(message: string): RestoreError {
  return new RestoreError("INVALID_OPTION", message);
}
