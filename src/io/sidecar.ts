import { readFile, stat } from "node:fs/promises";
import { basename } from "node:path";
import { RestoreError } from "../checks/errors.js";
import { accessOfStatus, narrowest } from "./access.js";
import { Budget } from "./budget.js";
import { fullExtension } from "./formats.js";
import { withDescriptions } from "./metadata/descriptions.js";
import type { Picture } from "./picture.js";
import { causeOf } from "./system-error.js";

/** The picture with the ratings and keywords of Lightroom's NAME.xmp, and then of darktable's NAME.EXT.xmp. */
export async function withSidecars(picture: Picture, path: string): Promise<Picture> {
  const [first, ...others] = picture.metadata;
  let { xmp } = first;
  let { access } = picture;
  const notices = [...picture.notices];
  for (const stem of new Set([path.slice(0, path.length - fullExtension(path).length), path])) {
    const found = await Promise.all(
      [`${stem}.xmp`, `${stem}.XMP`].map(async (name) => ({
        name,
        status: await stat(name).catch(() => undefined),
      })),
    );
    const { name, status } = found.find((one) => one.status?.isFile()) ?? {};
    if (!name || !status) continue;
    try {
      const budget = new Budget(0);
      budget.spend(status.size, "sidecar");
      const merged = withDescriptions(xmp, await readFile(name), budget);
      if (!merged) throw new Error("it, or the picture's own XMP, is damaged");
      [xmp, access] = [merged, narrowest(access, accessOfStatus(status))];
    } catch (error) {
      if (error instanceof RestoreError) throw error;
      notices.push(`its sidecar ${basename(name)} is not used: ${causeOf(error)}`);
    }
  }
  const metadata = xmp === first.xmp ? picture.metadata : [{ ...first, xmp, hasSidecar: true }, ...others];
  return { ...picture, metadata, access, notices };
}
