import { readFile } from "node:fs/promises";
import { RestoreError } from "../errors.js";
import type { RawImage } from "../image.js";
import type { PictureFormat } from "./formats.js";
import type { Picture } from "./picture.js";
import { loadSharp } from "./sharp.js";
import { causeOf } from "./system-error.js";

export async function readPicture(input: string | Uint8Array): Promise<Picture> {
  try {
    const file = loadSharp()(typeof input === "string" ? await readFile(input) : input, {
      ignoreIcc: true,
      autoOrient: true,
    });
    const { space, depth, format } = await file.metadata();
    const { data, info } = await file
      .toColourspace(space)
      .raw({ depth })
      .toBuffer({ resolveWithObject: true });
    const Type = depth === "float" ? Float32Array : depth === "ushort" ? Uint16Array : Uint8Array;
    const samples = new Type(new Uint8Array(data).buffer);
    const page: RawImage = { data: samples, width: info.width, height: info.height, channels: info.channels };
    return { format: format as PictureFormat, pages: [page], notices: [] };
  } catch (error) {
    throw new RestoreError(
      "UNREADABLE_INPUT",
      `${typeof input === "string" ? input : "picture"}: ${causeOf(error)}`,
    );
  }
}

/** The pixels of all pages, from the header alone. 0 for a file that cannot be read: reading it tells why. */
export async function countPixels(path: string): Promise<number> {
  try {
    const { width, height, pages = 1 } = await loadSharp()(path, { limitInputPixels: false }).metadata();
    return width * height * pages;
  } catch {
    return 0;
  }
}
