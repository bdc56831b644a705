import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { statOf } from "../paths.js";

const WILDCARD = /[*?]/;

/** The files that `*` and `?` stand for, which a Windows shell leaves to the program. Letter case is ignored, as there. */
export function expandWildcards(path: string): string[] {
  if (statOf(path)) return [path];
  if (!WILDCARD.test(path)) return [];
  const name = basename(path);
  return expandWildcards(dirname(path)).flatMap((folder) =>
    (WILDCARD.test(name) ? namesIn(folder).filter(matcherOf(name)) : [name])
      .map((found) => join(folder, found))
      .filter(statOf),
  );
}

function matcherOf(pattern: string): (name: string) => boolean {
  const source = pattern
    .normalize()
    .replace(/[\\^$.+()[\]{}|]/g, "\\$&")
    .replaceAll("?", ".")
    .replace(/\*+/g, ".*");
  const expression = new RegExp(`^(?!\\.)${source}$`, "isu");
  return (name) => expression.test(name.normalize());
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort(new Intl.Collator("en", { numeric: true }).compare);
  } catch {
    return [];
  }
}
