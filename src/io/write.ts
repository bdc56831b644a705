import type { RawImage } from "../image.js";
import { writeAtomically } from "./atomic.js";
import { outputFormat, type PictureFormat } from "./formats.js";
import type { Picture } from "./picture.js";
import { loadSharp } from "./sharp.js";

export async function encodePicture(
  format: PictureFormat,
  pages: RawImage[],
  _source?: Picture,
): Promise<{ data: Buffer; notices: string[] }> {
  const { data, width, height, channels } = pages[0];
  const spaces = data instanceof Uint16Array ? ["grey16", "rgb16"] : ["b-w", "srgb"];
  const image = loadSharp()(data, { raw: { width, height, channels } }).toColourspace(
    spaces[channels < 3 ? 0 : 1],
  );
  return {
    data: await image.toFormat(format, format === "tiff" ? { compression: "deflate" } : {}).toBuffer(),
    notices: [],
  };
}

export async function writePicture(path: string, pages: RawImage[], source?: Picture): Promise<string[]> {
  const { data, notices } = await encodePicture(outputFormat(path), pages, source);
  await writeAtomically(path, [data]);
  return notices;
}
