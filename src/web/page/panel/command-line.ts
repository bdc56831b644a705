import type { Region } from "../../../engine/image.js";
import { regionText } from "../../../engine/parts/selection.js";
import type { GivenOptions } from "../../album/choices.js";
import { EXTENSIONS, ownExtension, type SavedFormat } from "../../album/names.js";
import { quoted } from "../../viewer/quoted.js";

/** A bare word could be taken for a subcommand, and a leading dash for a flag. */
const asPath = (path: string) => (/^(-|[a-z]+$)/.test(path) ? `./${path}` : path);

/** The command that writes what the page would save. */
export function commandLine(
  path: string,
  options: GivenOptions,
  format: SavedFormat,
  isWindows: boolean,
): string {
  const flags = Object.entries(options).flatMap(([name, value]) =>
    name === "regions"
      ? (value as Region[]).flatMap((region) => ["--region", regionText(region)])
      : [`--${name}`, name === "mask" ? asPath(String(value)) : String(value)],
  );
  if (!ownExtension(path, format)) flags.push("--format", EXTENSIONS[format][0]);
  return ["restore", asPath(path), ...flags].map((word) => quoted(word, isWindows)).join(" ");
}
