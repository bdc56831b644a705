import { basename, join, relative, sep } from "node:path";
import { RestoreError } from "../../checks/errors.js";
import { formatOfPath, sourceFormatOfPath } from "../../io/formats.js";
import { refuseClashes, reportUses } from "../../jobs/outputs/clashes.js";
import { isFolder, realPath, statOf } from "../../jobs/paths.js";
import { listPictures } from "../../jobs/plan/walk.js";
import { checkDiffPath, usesOfPair } from "../compare.js";

export interface CompareTargets {
  expected: string;
  actual: string;
  diff?: string;
  report?: string;
  update?: boolean;
}

export interface FilePair {
  /** The path within the two folders, or the actual file's name. */
  name: string;
  expected: string;
  actual: string;
  diff?: string;
  /** Why it cannot be compared, where the walk found that out. */
  fault?: string;
}

interface ComparisonPlan {
  pairs: FilePair[];
  inFolders: boolean;
  /** How many of the actual folder's files are not compared, such as PDFs. */
  passedOver: number;
}

const wrongUsage = (message: string) => new RestoreError("INVALID_OPTION", message);

/** Pairs the files, and refuses before any work a run that could lose one. */
export function planComparison(targets: CompareTargets): ComparisonPlan {
  const { expected, actual, report, update } = targets;
  const existing = [expected, actual].filter(statOf);
  if (existing.length === 0) throw wrongUsage(`neither ${expected} nor ${actual} exists`);
  if (update && !existing.includes(actual))
    throw wrongUsage(`${actual}: does not exist, so --update has nothing to accept`);
  const inFolders = existing.some(isFolder);
  if (inFolders && !existing.every(isFolder)) {
    throw wrongUsage(`${expected} and ${actual}: give two files or two folders, not one of each`);
  }
  const { pairs, passedOver } = inFolders
    ? pairFolders(targets)
    : { pairs: [pairFiles(targets)], passedOver: 0 };
  const uses = pairs.flatMap((pair) => usesOfPair(pair, `the diff of ${pair.name}`));
  refuseClashes([...uses, ...reportUses(report)]);
  return { pairs, inFolders, passedOver };
}

function pairFiles({ expected, actual, diff, update }: CompareTargets): FilePair {
  checkDiffPath(diff);
  if (update && sourceFormatOfPath(expected) !== sourceFormatOfPath(actual)) {
    throw wrongUsage(`${expected}: --update copies ${actual} there, so the two must be of one format`);
  }
  return { name: basename(actual), expected, actual, diff };
}

function pairFolders({ expected, actual, diff }: CompareTargets): Omit<ComparisonPlan, "inFolders"> {
  // Any of these may lie inside another.
  const roots = [expected, actual, ...(diff ? [diff] : [])].map(realPath);
  if (diff && (roots.indexOf(roots[2]) < 2 || (statOf(diff) && !isFolder(diff)))) {
    throw wrongUsage(`${diff}: the diffs of two folders need a folder of their own`);
  }
  const excludes = (path: string) => isFolder(path) && roots.includes(realPath(path));
  const faults = new Map<string, string>();
  const [old, fresh] = [expected, actual].map((root) => {
    if (!statOf(root)) return { pictures: [], passedOver: 0 };
    const listing = listPictures(root, { recursive: true, excludes });
    for (const { path, cause } of listing.faults)
      faults.set(relative(root, path) || ".", `${path}: ${cause}`);
    return listing;
  });
  // What lies in a folder that cannot be listed is unknown, not missing.
  const isUnknown = (name: string) =>
    [...faults.keys()].some((fault) => fault === "." || name.startsWith(fault + sep));
  const known = (names: string[]) => names.filter((name) => !isUnknown(name) && !faults.has(name));
  const paired = pairNames(known(old.pictures), known(fresh.pictures));
  for (const name of faults.keys()) paired.set(name, name);
  if (paired.size === 0) throw wrongUsage(`neither ${expected} nor ${actual} holds a picture`);
  const pairs = [...paired].map(([name, actualName]) => ({
    name,
    expected: join(expected, name),
    actual: join(actual, actualName),
    diff: diff && join(diff, formatOfPath(name) === "png" ? name : `${name}.png`),
    fault: faults.get(name),
  }));
  return { pairs, passedOver: fresh.passedOver };
}

/** The actual name for each expected one. macOS writes "é" as two characters, and git as one: they are one name. */
function pairNames(expected: string[], actual: string[]): Map<string, string> {
  const paired = new Map(expected.map((name) => [name, name]));
  const found = new Set(actual);
  const unmatched = new Map(
    expected.filter((name) => !found.has(name)).map((name) => [name.normalize(), name]),
  );
  for (const name of actual.filter((name) => !paired.has(name))) {
    paired.set(unmatched.get(name.normalize()) ?? name, name);
    unmatched.delete(name.normalize());
  }
  return paired;
}
