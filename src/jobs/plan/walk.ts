import { type Dirent, readdirSync } from "node:fs";
import { join, sep } from "node:path";
import { isTemporaryName } from "../../io/atomic.js";
import { isPdfPath, isPicturePath, isUnsupportedPicturePath } from "../../io/formats.js";
import { causeOf } from "../../io/system-error.js";
import { REPORT_FILES } from "../outputs/report-folder.js";
import { isWithin, realPath, statOf } from "../paths.js";

interface WalkOptions {
  recursive?: boolean;
  /** Lists PDFs as well. */
  withPdfs?: boolean;
  /** Leaves out a picture or a sub-folder, given its path. */
  excludes?: (path: string) => boolean;
}

interface Listing {
  /** Relative to the folder, in natural order, with linked folders last. Those of kinds that cannot be read are included. */
  pictures: string[];
  /** Folders that could not be listed, and pictures that cannot be reached. */
  faults: { path: string; cause: string }[];
  /** How many files were hidden, excluded or not pictures. */
  passedOver: number;
  /** How many sub-folders were left only because the walk was not recursive. */
  unopenedFolders: number;
}

const UNDECODABLE = "its name is not valid UTF-8; rename it";

/** Far beyond any archive. docs/folders.md states it. */
const MOST_DEPTH = 100;

/** Lists a folder's pictures. It follows links, but opens each folder once, and none that holds `root`. */
export function listPictures(root: string, { recursive, withPdfs, excludes }: WalkOptions = {}): Listing {
  const listing: Listing = { pictures: [], faults: [], passedOver: 0, unopenedFolders: 0 };
  const { compare } = new Intl.Collator("en", { numeric: true });
  const realRoot = realPath(root);
  const opened = new Set<string>();
  /** These wait, so that a folder goes by its own name where it has one. */
  const linked: string[] = [];

  function visit(folder: string): void {
    const real = realPath(join(root, folder));
    if (opened.has(real) || (folder !== "" && isWithin(realRoot, real))) return;
    opened.add(real);
    let entries: Dirent[];
    try {
      entries = readdirSync(join(root, folder), { withFileTypes: true });
    } catch (error) {
      listing.faults.push({ path: join(root, folder), cause: `cannot be listed: ${causeOf(error)}` });
      return;
    }
    for (const entry of entries.sort((a, b) => compare(a.name, b.name))) {
      if (isTemporaryName(entry.name)) continue;
      const name = join(folder, entry.name);
      const path = join(root, name);
      const undecodable = entry.name.includes("\uFFFD") && !statOf(path);
      const kind = entry.isSymbolicLink() ? statOf(path) : entry;
      const isPicture =
        isPicturePath(name) || isUnsupportedPicturePath(name) || (withPdfs && isPdfPath(name));
      if (kind?.isDirectory()) {
        if (entry.name.startsWith(".") || entry.name === REPORT_FILES || excludes?.(path)) continue;
        if (!recursive) listing.unopenedFolders++;
        else if (undecodable) listing.faults.push({ path, cause: UNDECODABLE });
        else if (name.split(sep).length > MOST_DEPTH)
          listing.faults.push({ path, cause: `it lies deeper than the limit of ${MOST_DEPTH} folders` });
        else if (entry.isSymbolicLink()) linked.push(name);
        else visit(name);
      } else if (!isPicture || entry.name.startsWith(".") || excludes?.(path)) listing.passedOver++;
      else if (undecodable) listing.faults.push({ path, cause: UNDECODABLE });
      else if (!kind) listing.faults.push({ path, cause: "it is a link to nothing" });
      else if (kind.isFile()) listing.pictures.push(name);
      else listing.passedOver++;
    }
  }

  visit("");
  for (const name of linked) visit(name);
  return listing;
}
