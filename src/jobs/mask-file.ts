import { RestoreError } from "../checks/errors.js";
import { type Mask, maskOf } from "../engine/parts/selection.js";
import { readPicture } from "../io/index.js";

export async function readMask(file: string | Uint8Array, maxPixels?: number): Promise<Mask> {
  const name = typeof file === "string" ? `mask ${file}` : "the mask";
  const { pages } = await readPicture(file, name, { maxPixels });
  if (pages.length > 1)
    throw new RestoreError("INVALID_OPTION", `${name}: it has ${pages.length} pages, and a mask has one`);
  return maskOf(pages[0], name);
}
