import { dirname, isAbsolute, normalize, relative, resolve, sep } from "node:path";
import { isWithin, realPath } from "../jobs/paths.js";

const ELLIPSIS = "…";
/** A root folder, unless it goes on from a word or another path. A path may follow a one-letter flag directly. */
const PATH_START = /(?<=^-[a-z]|^|[\s"'(=,])(?:[a-z]:[\\/]|[\\/])/gi;
const PATH_END = /[\\/\s"'),:;]|$/g;

/**
 * Returns a function that takes the absolute paths out of a text, since a report gets passed on, and they name users,
 * clients and servers. A path under the working folder becomes relative. Of any other among the command's `words`,
 * there remains its last part, or as many as tell it from the others.
 */
export function pathShortener(words: string[], workingFolder = process.cwd()): (text: string) => string {
  const typed = words.map((word) => word.replace(/^(--[\w-]+=|-[a-z])/i, "")).filter(isAbsolute);
  const isNear = (path: string) => dirname(workingFolder) !== workingFolder && isWithin(path, workingFolder);
  const far = [...new Set(typed.map((path) => resolve(path)))].filter((path) => !isNear(path));
  const short = new Map<string, string>();
  const tails = distinctTails(far);
  for (const path of [...far, workingFolder])
    for (let above = dirname(path); above !== dirname(above); above = dirname(above))
      short.set(above, ELLIPSIS);
  for (const path of typed) {
    const whole = resolve(path);
    const shown = isNear(whole) ? relative(workingFolder, whole) || "." : ELLIPSIS + sep + tails.get(whole);
    for (const spelling of [realPath(whole), whole, normalize(path), path])
      short.set(spelling.replace(/[\\/]+$/, ""), shown);
  }
  if (isNear(workingFolder)) short.set(workingFolder, ".");
  short.delete("");
  const longest = [...short.keys()].reduce((most, path) => Math.max(most, path.length), 0);

  return (text) => {
    let [result, done] = ["", 0];
    for (const { index: start } of text.matchAll(PATH_START)) {
      if (start < done) continue;
      const rest = text.slice(start, start + longest + 1);
      const length = [...rest.matchAll(PATH_END)]
        .map(({ index }) => index)
        .findLast((end) => short.has(rest.slice(0, end)));
      if (!length) continue;
      const shown = short.get(rest.slice(0, length));
      const goesOn = shown === "." && rest[length] === sep && start + length + 1 < text.length;
      result += text.slice(done, start) + (goesOn ? "" : shown);
      done = start + length + Number(goesOn);
    }
    return result + text.slice(done);
  };
}

function distinctTails(paths: string[]): Map<string, string> {
  const tails = new Map<string, string>();
  for (let [count, open] = [1, paths]; open.length > 0; count++) {
    const tailOf = (path: string) => path.split(sep).slice(-count).join(sep);
    const uses = new Map<string, number>();
    for (const path of open) uses.set(tailOf(path), (uses.get(tailOf(path)) ?? 0) + 1);
    for (const path of open) tails.set(path, tailOf(path));
    open = open.filter((path) => uses.get(tailOf(path)) !== 1);
  }
  return tails;
}
